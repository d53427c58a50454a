/** Milliseconds spent in each phase of a pause. */
export interface PhaseTimes {
  /** Scanning the stack and the globals. */
  roots: number;
  /** Tracing the nursery and promoting its survivors. */
  young: number;
  /** Recording the survivors in their pages, resetting the nursery, and compaction. */
  sweep: number;
  /** Counting the roots and handles that came or went. */
  counts: number;
  /** Freeing dead old objects. */
  release: number;
  /** Checking the heap, if the `verify` option is on. */
  verify: number;
}

export type Phase = keyof PhaseTimes;

export const PHASES: readonly Phase[] = Object.freeze(["roots", "young", "sweep", "counts", "release", "verify"]);

export function noPhaseTimes(): PhaseTimes {
  return { roots: 0, young: 0, sweep: 0, counts: 0, release: 0, verify: 0 };
}

/** By name, since a loop over the phases takes V8 longer than a short pause does. */
export function addPhaseTimes(sum: PhaseTimes, { roots, young, sweep, counts, release, verify }: PhaseTimes): void {
  sum.roots += roots;
  sum.young += young;
  sum.sweep += sweep;
  sum.counts += counts;
  sum.release += release;
  sum.verify += verify;
}

/** All the time for which a collector held the program up, in one piece. */
export interface Pause {
  /** When it began, on the clock of `performance.now()`. */
  readonly startMs: number;
  readonly pauseMs: number;
  /** These add up to `pauseMs`. */
  readonly phaseMs: Readonly<PhaseTimes>;
}

/** A phase as a number, which a timer takes quickly. */
export enum PhaseIndex {
  Roots,
  Young,
  Sweep,
  Counts,
  Release,
  Verify,
}

/** Times one pause after another. Call `lap` after each phase: a pause ends at its last one. */
export class PhaseTimer {
  #startMs: number = 0;
  #lapMs: number = 0;
  #lap: PhaseIndex = PhaseIndex.Release;
  readonly #ms: Float64Array = new Float64Array(PHASES.length);

  start(): void {
    this.#startMs = this.#lapMs = performance.now();
    this.#lap = PhaseIndex.Release;
  }

  /** Gives the time since the last lap, or the start, to a phase: by default that of the last lap. */
  lap(lap: PhaseIndex = this.#lap): void {
    const now = performance.now();
    this.#ms[lap] += now - this.#lapMs;
    this.#lapMs = now;
    this.#lap = lap;
  }

  /** Ends the pause at the last lap. */
  end(): Pause {
    const ms = this.#ms;
    const phaseMs = {
      roots: ms[PhaseIndex.Roots],
      young: ms[PhaseIndex.Young],
      sweep: ms[PhaseIndex.Sweep],
      counts: ms[PhaseIndex.Counts],
      release: ms[PhaseIndex.Release],
      verify: ms[PhaseIndex.Verify],
    };
    for (let lap = 0; lap < ms.length; lap++) ms[lap] = 0;
    return { startMs: this.#startMs, pauseMs: this.#lapMs - this.#startMs, phaseMs };
  }
}
