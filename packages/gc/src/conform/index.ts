import type { TraceEvent } from "@catalpa/bench";
import { KiB, readOptions } from "@catalpa/pages/internal";
import { VerificationError } from "../errors.js";
import { createHeap } from "../heap.js";
import type { HeapOptions } from "../layers.js";
import { playModel } from "./model.js";
import { BLOCK_TYPES, NURSERY_BYTES, randomProgram } from "./programs.js";
import { shrink } from "./shrink.js";
import { THEOREMS, type Theorem } from "./theorems.js";
import { watchedRun } from "./watched-run.js";

export type ConformOptions = Pick<HeapOptions, "rc" | "roots" | "engine">;

export interface ConformFailure {
  readonly problem: string;
  /** A trace that shows it, for `writeTrace`. */
  readonly events: readonly TraceEvent[];
  /** What the heap that replays it must have besides the strategies. */
  readonly options: HeapOptions;
}

export interface ConformCheck {
  /** `"model"`, `"verifier"`, `"fixed-work"`, `"bounded-pauses"`, `"effective-collections"`, `"constant-overhead"` or `"fringe"`. */
  readonly name: string;
  readonly claim: string;
  /** When the model or the verifier fails, the others are `"skipped"`, since the heap cannot be trusted to run. */
  readonly status: "holds" | "fails" | "skipped";
  readonly failure?: ConformFailure;
}

export interface Conformance {
  readonly conforms: boolean;
  readonly checks: readonly ConformCheck[];
}

interface Fault {
  readonly check: "model" | "verifier";
  readonly problem: string;
}

const SAFETY = [
  { name: "model", claim: "Programs read what plain objects would give, and all garbage is freed in the end" },
  { name: "verifier", claim: "Roots, counts and page accounts are right at every stage of a collection" },
] as const;
/** Between them they stop a collection at every kind of step. */
const MODEL_SETTINGS: readonly HeapOptions[] = [
  { stress: 1, pacing: "none" },
  { stress: 2 },
  { stress: 7, sliceBytes: 8 },
  { stress: 40, sliceBytes: 64 },
];
const MODEL_SEEDS = [1, 2];
const MODEL_EVENTS = 600;
const THEOREM_SETTINGS: readonly HeapOptions[] = [{ sliceBytes: 16 * KiB }, { pacing: "none" }];
/** In nurseries. The smallest that fails gives the trace. */
const THEOREM_SIZES = [4, 16, 96];

const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

function faultIn(program: readonly TraceEvent[], options: HeapOptions): Fault | undefined {
  const model = playModel(program);
  try {
    const { liveObjects } = watchedRun(model.events, options);
    if (liveObjects === model.liveObjects) return undefined;
    const problem = `After collectAll the heap has ${liveObjects} objects, where the model has ${model.liveObjects}.`;
    return { check: "model", problem };
  } catch (error) {
    return { check: error instanceof VerificationError ? "verifier" : "model", problem: messageOf(error) };
  }
}

/** The first fault of any random program, with the shortest part of it that still has one of that kind. */
function findFault(chosen: ConformOptions): (Fault & ConformFailure) | undefined {
  for (const [i, settings] of MODEL_SETTINGS.entries()) {
    for (const seed of MODEL_SEEDS) {
      const options = { ...settings, nurseryBytes: NURSERY_BYTES, verify: true };
      const program = randomProgram(seed * MODEL_SETTINGS.length + i, MODEL_EVENTS);
      let fault = faultIn(program, { ...chosen, ...options });
      if (!fault) continue;
      const events = shrink(program, (part) => {
        const found = faultIn(part, { ...chosen, ...options });
        if (!found || found.check !== fault?.check) return false;
        fault = found;
        return true;
      });
      return { ...fault, events: playModel(events).events, options };
    }
  }
  return undefined;
}

function tryTheorem({ trials }: Theorem, chosen: ConformOptions): ConformFailure | undefined {
  for (const size of THEOREM_SIZES) {
    for (const { program, judge } of trials) {
      const events = [...BLOCK_TYPES, ...program(size).flat()];
      for (const settings of THEOREM_SETTINGS) {
        const options = { ...settings, nurseryBytes: NURSERY_BYTES };
        try {
          const problem = judge(watchedRun(events, { ...chosen, ...options }), size);
          if (problem !== undefined) return { problem, events, options };
        } catch (error) {
          return { problem: messageOf(error), events, options };
        }
      }
    }
  }
  return undefined;
}

/**
 * Holds a choice of strategies to a plain model, the verifier and the paper's five theorems. It counts work and never times it.
 * It throws an `OptionError` if no heap can be made with them.
 */
export function conform(options: ConformOptions = {}): Conformance {
  const chosen = readOptions(options, ["rc", "roots", "engine"]);
  createHeap(chosen).dispose();
  const fault = findFault(chosen);
  const checks: ConformCheck[] = SAFETY.map(({ name, claim }) => {
    if (!fault) return { name, claim, status: "holds" };
    const { check, ...failure } = fault;
    return check === name ? { name, claim, status: "fails", failure } : { name, claim, status: "skipped" };
  });
  for (const theorem of THEOREMS) {
    const { name, claim } = theorem;
    const failure = fault ? undefined : tryTheorem(theorem, chosen);
    checks.push(
      failure ? { name, claim, status: "fails", failure } : { name, claim, status: fault ? "skipped" : "holds" },
    );
  }
  return { conforms: checks.every(({ status }) => status === "holds"), checks };
}
