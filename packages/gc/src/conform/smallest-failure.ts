import type { TraceEvent } from "@catalpa/bench";
import { formatBytes } from "@catalpa/bench/internal";
import { KiB } from "@catalpa/pages/checks";
import type { HeapOptions } from "../options.js";
import { NURSERY_BYTES, Scale } from "./scale.js";
import type { Trial } from "./theorems.js";
import { watchedRun } from "./watched-run.js";

const SCALES = [0.5, 1, 2, 4, 16, 32, 64].map((kib) => kib * KiB);
/** In nurseries. */
const SIZES = [4, 8, 12, 16, 24, 48, 96];
const OPTIONS: HeapOptions = { pacing: "none", nurseryBytes: NURSERY_BYTES };

export interface Failure {
  readonly problem: string;
  readonly events: readonly TraceEvent[];
  readonly options: HeapOptions;
}

/**
 * The shortest trace in which a trial that has failed at full scale fails again. Fixed costs weigh more at a small scale, so
 * one that the built-in strategies fail too shows nothing.
 */
export function smallestFailure({ program, judge }: Trial, chosen: HeapOptions, full: Failure): Failure {
  const candidates = SCALES.map((bytes) => new Scale(bytes))
    .flatMap((scale) => SIZES.map((size) => ({ scale, size, events: scale.join(program(size, scale)) })))
    .filter(({ events }) => events.length < full.events.length)
    .sort((a, b) => a.events.length - b.events.length);
  for (const { scale, size, events } of candidates) {
    const problemOf = (strategies: HeapOptions): string | undefined => {
      try {
        return judge(watchedRun(events, { ...strategies, ...OPTIONS }), size, scale);
      } catch {
        // That is another failure than the one to be shown.
        return undefined;
      }
    };
    const problem = problemOf(chosen);
    if (problem === undefined || problemOf({}) !== undefined) continue;
    const how = `The trace does the same with fewer objects, and collects as if the nursery had ${formatBytes(scale.nurseryBytes)}.`;
    return { problem: `${full.problem} ${how} ${problem}`, events, options: OPTIONS };
  }
  return full;
}
