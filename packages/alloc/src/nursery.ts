import { Paging } from "@catalpa/pages/layout";
import type { Core } from "./core.generated.js";
import { Run, Work } from "./layout.js";
import { MAX_SLOT_BYTES, SLOT_BYTES } from "./size-classes.js";

/** The most that can be allocated between two collections: the trigger is seen only when a class's run ends. */
export function maxYoungBytes(nurseryBytes: number, pageBytes: number = 1 << Paging.ReciprocalShift): number {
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

  /** Ends the cycle. Call it when the survivors are promoted and the accounts settled: all else in the nursery is free. */
  reset(): void {
    this.#core.freezeNursery();
    this.#core.endTrace();
    this.#core.sweepFrozen(Work.MaxSteps);
  }
}
