import { allocate } from "@catalpa/alloc";
import type { TraceEvent } from "@catalpa/bench";
import { OptionError } from "@catalpa/pages";
import { GiB, KiB, MiB, readOptions } from "@catalpa/pages/checks";
import { countOf } from "@catalpa/pages/internal";
import type { RootScan, RootStrategy } from "@catalpa/roots";
import { VerificationError } from "../errors.js";
import { createHeap } from "../heap.js";
import { type HeapOptions, chooseStrategies } from "../options.js";
import { LARGE_PROGRAMS } from "./large-programs.js";
import { playModel } from "./model.js";
import { randomProgram } from "./random-program.js";
import { NURSERY_BYTES, Scale } from "./scale.js";
import { shrink } from "./shrink.js";
import { smallestFailure } from "./smallest-failure.js";
import { THEOREMS, type Theorem, type Trial } from "./theorems.js";
import { type Figures, watchedHeap, watchedRun } from "./watched-run.js";

export type ConformOptions = Pick<HeapOptions, "rc" | "roots" | "engine">;

export interface ConformFailure {
  readonly problem: string;
  /** A trace that shows it, for `writeTrace`. It is empty for a program that no trace can stand for, which `problem` then describes. */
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

/** Some theorems judge the same program. Its figures are kept by size and settings. */
type KnownRuns = Map<Trial["program"], Record<string, Figures>>;

const FULL_SCALE = new Scale("full");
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
const LARGE_SETTINGS: readonly HeapOptions[] = [
  { maxHeapBytes: 64 * MiB, verify: true },
  { maxHeapBytes: 64 * MiB, verify: true, pacing: "none", baseAddress: 2 * GiB },
];
const THEOREM_SETTINGS: readonly HeapOptions[] = [{ sliceBytes: 16 * KiB }, { pacing: "none" }];
/** In nurseries. */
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

/** Only a strategy that takes any word, and does not claim to know better, must cope with one that points into an object. */
function takesAmbiguousWords(chosen: ConformOptions): boolean {
  const { rootStrategy } = chooseStrategies(chosen);
  let isAmbiguous = false;
  const addAmbiguous = (scan: RootScan) => (word: number) => ((isAmbiguous = true), scan.addAmbiguous(word));
  const roots: RootStrategy = {
    name: rootStrategy.name,
    scan: (scan) => rootStrategy.scan({ ...scan, addAmbiguous: addAmbiguous(scan) }),
  };
  using heap = createHeap({ roots, engine: chosen.engine, maxHeapBytes: LARGE_SETTINGS[0].maxHeapBytes });
  heap.stack.push(allocate(heap, heap.defineType({ name: "box", refs: 0, words: 1 })));
  heap.collect();
  return isAmbiguous && !rootStrategy.hasStackMaps;
}

function findFaultAtSize(chosen: ConformOptions): Finding | undefined {
  for (const options of LARGE_SETTINGS) {
    for (const { has, run } of LARGE_PROGRAMS) {
      try {
        const mayPointInside = takesAmbiguousWords(chosen);
        using heap = watchedHeap({ ...chosen, ...options });
        run(heap, mayPointInside);
        heap.collectAll();
        if (heap.stats().liveObjects > 0)
          throw new Error(`${countOf(heap.stats().liveObjects, "object")} outlived the last root.`);
      } catch (error) {
        // Where so much address space is not to be had, no program will get such addresses either.
        if (error instanceof OptionError && options.baseAddress) continue;
        const { check, problem } = faultOf(error);
        const where = options.baseAddress ? ", at addresses above 2 GiB" : "";
        return { check, problem: `In a program with ${has}${where}: ${problem}`, events: [], options };
      }
    }
  }
  return undefined;
}

/** A program of this size can also bring out a fault that the random ones did not. */
function tryTheorem({ name, trials }: Theorem, chosen: ConformOptions, known: KnownRuns): Finding | undefined {
  for (const size of THEOREM_SIZES) {
    for (const trial of trials) {
      const events = FULL_SCALE.join(trial.program(size, FULL_SCALE));
      const runs = known.get(trial.program) ?? {};
      known.set(trial.program, runs);
      for (const [i, settings] of THEOREM_SETTINGS.entries()) {
        const options = { ...settings, nurseryBytes: NURSERY_BYTES };
        let figures: Figures;
        try {
          figures = runs[`${size} ${i}`] ??= watchedRun(events, { ...chosen, ...options });
        } catch (error) {
          return { ...faultOf(error), events, options: { ...options, verify: true } };
        }
        const problem = trial.judge(figures, size, FULL_SCALE);
        if (problem !== undefined)
          return { check: name, ...smallestFailure(trial, chosen, { problem, events, options }) };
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
  const findings = [findFault(chosen) ?? findFaultAtSize(chosen)];
  const isUnsafe = (): boolean => findings.some((found) => SAFETY.some(({ name }) => name === found?.check));
  const known: KnownRuns = new Map();
  for (const theorem of THEOREMS) if (!isUnsafe()) findings.push(tryTheorem(theorem, chosen, known));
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
