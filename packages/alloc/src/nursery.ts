import type { Core } from "./core.generated.js";
import { Run, Work } from "./layout.js";
import { MAX_SLOT_BYTES, SLOT_BYTES } from "./size-classes.js";

/** The most that can be allocated between two collections: the trigger is seen only when a class's run ends. */
export function maxYoungBytes(nurseryBytes: number, pageBytes: number): number {
  const longestRun = Math.max(MAX_SLOT_BYTES, Math.min(nurseryBytes / Run.PerNursery, pageBytes));
  return Math.ceil(nurseryBytes + 2 * SLOT_BYTES.length * longestRun);
}

/** The nursery is not a region but a number of bytes, handed out in runs from the allocation page of each size class. */
export class Nursery {
  readonly bytes: number;
  readonly #core: Core;

  /** @internal */
  constructor(core: Core) {
    this.bytes = core.nurseryBytes;
    this.#core = core;
  }

  /** The bytes allocated since the last reset. */
  get allocatedBytes(): number {
    return this.#core.youngBytes();
  }

  /** The nursery trigger: whether it is time to collect. */
  get isFull(): boolean {
    return this.#core.isNurseryDue();
  }

  /** For a collection in slices: sets the young objects aside for the trace, in constant time. Allocation goes on elsewhere. */
  freeze(): void {
    this.#core.freezeNursery();
  }

  /** Once the trace has ended: frees some frozen pages of all but their survivors. Returns whether there are more. */
  sweepSome(maxSteps: number): boolean {
    const core = this.#core;
    if (core.isTracing()) core.endTrace();
    core.sweepFrozen(Math.min(Work.MaxSteps, maxSteps));
    return !core.isSwept();
  }

  /** Ends the cycle. Call it when the survivors are promoted and the accounts settled: all else in the nursery is free. */
  reset(): void {
    this.freeze();
    this.sweepSome(Infinity);
  }
}
