import { Budget } from "./layout.js";
import type { GarbageQueue, OldSpace } from "./old-space.js";

/** The dead queue, as a strategy sees it. */
export interface ReleaseQueue {
  readonly isEmpty: boolean;
  /**
   * Frees dead objects, and those that die with them, until none is left or `budgetBytes` are freed. It goes over the
   * budget by less than one object. Returns the bytes freed.
   */
  release(budgetBytes: number): number;
  /**
   * The same between now and the next collection: in slices, or on the heap's worker. A budget that slices cannot meet by
   * then is carried over. Without a worker, it is done at once in `collect()` and with `pacing: "none"`.
   */
  releaseLater(budgetBytes: number): void;
}

/** What a strategy may base its budget on. */
export interface ReleaseCycle {
  /** The bytes allocated since the last collection. */
  readonly allocatedBytes: number;
  /** Those of them that survived. */
  readonly survivedBytes: number;
}

/**
 * How much garbage a collection frees. `release` is called once in each collection, after the counts are up to date.
 * What it leaves stays queued, and a heap that runs out of room frees that whatever its strategy.
 */
export interface RcStrategy {
  readonly name: string;
  /** Gives the heap a worker for `releaseLater`, and so shared memory. */
  readonly needsWorker?: boolean;
  /** Makes the heap's queue, which decides when counts go down and in what order objects are freed. Default: `old.deadQueue`. */
  createQueue?(old: OldSpace): GarbageQueue;
  release(queue: ReleaseQueue, cycle: ReleaseCycle): void;
}

function budgetFor({ allocatedBytes }: ReleaseCycle): number {
  return Math.max(Budget.MinBytes, (allocatedBytes * Budget.Percent) / 100);
}

const createQueue = (old: OldSpace): GarbageQueue => old.deadQueue;

/** The paper's strategy: free all garbage or 1.5 × what was allocated, whichever is less. Pauses stay bounded. */
export const budgetedRelease: RcStrategy = Object.freeze({
  name: "budgeted",
  createQueue,
  release(queue: ReleaseQueue, cycle: ReleaseCycle): void {
    queue.releaseLater(budgetFor(cycle));
  },
});

/** The same budget, spent on a worker while the program runs. */
export const backgroundRelease: RcStrategy = Object.freeze({
  name: "background",
  needsWorker: true,
  createQueue,
  release(queue: ReleaseQueue, cycle: ReleaseCycle): void {
    queue.releaseLater(budgetFor(cycle));
  },
});

/** Frees all garbage at once. Memory comes back soonest, and a pause is as long as the garbage is large. */
export const eagerRelease: RcStrategy = Object.freeze({
  name: "eager",
  createQueue,
  release(queue: ReleaseQueue): void {
    queue.release(Infinity);
  },
});
