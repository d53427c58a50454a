// The collector needs only this file, which is an entry of its own so that it loads no histogram.

/** Milliseconds spent in each phase of a pause. */
export interface PhaseTimes {
  /** Scanning the stack and the globals. */
  roots: number;
  /** Tracing the nursery and promoting its survivors. */
  young: number;
  /** Booking the survivors and resetting the nursery. */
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

/** All the time for which a collector held the program up, in one piece. */
export interface Pause {
  /** When it began, on the clock of `performance.now()`. */
  readonly startMs: number;
  readonly pauseMs: number;
  /** These add up to `pauseMs`. */
  readonly phaseMs: Readonly<PhaseTimes>;
}

/** Times one pause after another. Every moment of a pause goes to some phase. */
export class PhaseTimer {
  #startMs: number = 0;
  #lapMs: number = 0;
  #phaseMs: PhaseTimes = noPhaseTimes();

  start(): void {
    this.#startMs = this.#lapMs = performance.now();
    this.#phaseMs = noPhaseTimes();
  }

  /** Gives the time since the last lap, or the start, to `phase`. */
  lap(phase: Phase): void {
    const now = performance.now();
    this.#phaseMs[phase] += now - this.#lapMs;
    this.#lapMs = now;
  }

  /** The pause from the start to the last lap. */
  get pause(): Pause {
    return { startMs: this.#startMs, pauseMs: this.#lapMs - this.#startMs, phaseMs: this.#phaseMs };
  }
}
