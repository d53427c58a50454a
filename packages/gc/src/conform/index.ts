import type { TraceEvent } from "@catalpa/bench";
import { KiB, readOptions } from "@catalpa/pages/checks";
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

interface Finding extends ConformFailure {
  readonly check: string;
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

/** A slip in the strategy's own code comes with its place. */
function faultOf(error: unknown): Fault {
  if (!(error instanceof Error)) return { check: "model", problem: String(error) };
  const isSlip = error instanceof TypeError || error instanceof ReferenceError;
  const place = isSlip ? /^ +(at .*)/m.exec(error.stack ?? "")?.[1] : undefined;
  const problem = place ? `${error.message} (${place})` : error.message;
  return { check: error instanceof VerificationError ? "verifier" : "model", problem };
}

function faultIn(program: readonly TraceEvent[], options: HeapOptions): Fault | undefined {
  const model = playModel(program);
  try {
    const { liveObjects } = watchedRun(model.events, options);
    if (liveObjects === model.liveObjects) return undefined;
    const problem = `After collectAll the heap has ${liveObjects} objects, where the model has ${model.liveObjects}.`;
    return { check: "model", problem };
  } catch (error) {
    return faultOf(error);
  }
}

/** The first fault of any random program, with the shortest part of it that still has one of that kind. */
function findFault(chosen: ConformOptions): Finding | undefined {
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

/** A program of this size can also bring out a fault that the random ones did not. */
function tryTheorem({ name, trials }: Theorem, chosen: ConformOptions): Finding | undefined {
  for (const size of THEOREM_SIZES) {
    for (const { program, judge } of trials) {
      const events = [...BLOCK_TYPES, ...program(size).flat()];
      for (const settings of THEOREM_SETTINGS) {
        const options = { ...settings, nurseryBytes: NURSERY_BYTES };
        try {
          const problem = judge(watchedRun(events, { ...chosen, ...options }), size);
          if (problem !== undefined) return { check: name, problem, events, options };
        } catch (error) {
          return { ...faultOf(error), events, options: { ...options, verify: true } };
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
  const findings = [findFault(chosen)];
  const isUnsafe = (): boolean => findings.some((found) => SAFETY.some(({ name }) => name === found?.check));
  for (const theorem of THEOREMS) if (!isUnsafe()) findings.push(tryTheorem(theorem, chosen));
  const checks = [...SAFETY, ...THEOREMS].map(({ name, claim }): ConformCheck => {
    const found = findings.find((one) => one?.check === name);
    if (!found) return { name, claim, status: isUnsafe() ? "skipped" : "holds" };
    return {
      name,
      claim,
      status: "fails",
      failure: { problem: found.problem, events: found.events, options: found.options },
    };
  });
  return { conforms: checks.every(({ status }) => status === "holds"), checks };
}
