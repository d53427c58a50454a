import type { Ref } from "@catalpa/alloc";

export interface RootChanges {
  /** An object has become a root, and keeps its address from now on. Null is passed over, here and in `depart`. */
  add(ref: Ref): void;
  /** One that was added at an earlier flip is a root no more. */
  depart(ref: Ref): void;
}

/**
 * Roots that stay for many collections. Each has a count of its own, and a collection hears only of those that come and go.
 * Its methods run in a pause, and must not throw, allocate on the heap or collect.
 */
export interface RootSource {
  /**
   * Called at each flip. It must add what it has come by since the last, which would otherwise move or be freed. Beyond about
   * `maxSteps`, a source that has `updateSome` may leave the rest to that.
   */
  update(changes: RootChanges, maxSteps: number): void;
  /** Visits an object once for each time that it was added and has not departed. */
  forEachHeld(visit: (ref: Ref) => void): void;
  /** At most so many steps are left of the last `update`. Nothing moves meanwhile. Default: 0. */
  readonly stepsLeft?: number;
  /** Goes on with the roots as they were at the flip. Returns the steps taken. */
  updateSome?(changes: RootChanges, maxSteps: number): number;
  /** The roots among what is left, for the verifier. */
  forEachWaiting?(visit: (ref: Ref) => void): void;
}
