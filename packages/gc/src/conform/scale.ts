import type { TraceEvent } from "@catalpa/bench";
import { STACK_SLOTS } from "@catalpa/bench/internal";
import { KiB } from "@catalpa/pages/checks";

export const NURSERY_BYTES: number = 64 * KiB;
const FULL_BLOCK_BYTES = 512;
const MAX_BLOCK_BYTES = 2 * KiB;

/**
 * Writes the theorems' programs, whose sizes are in nurseries. At full scale the heap collects by itself. No heap has a smaller
 * nursery, so at any other scale a program has as few blocks as it can, and a `collect` wherever its nursery would be full.
 */
export class Scale {
  readonly isFull: boolean;
  readonly nurseryBytes: number;
  readonly #blocksPerNursery: number;
  /** With its header, a block fills its slot exactly. */
  readonly #fields: number;
  readonly #words: readonly number[];

  constructor(scale: number | "full") {
    this.isFull = scale === "full";
    this.nurseryBytes = scale === "full" ? NURSERY_BYTES : scale;
    const blockBytes = scale === "full" ? FULL_BLOCK_BYTES : Math.min(scale, MAX_BLOCK_BYTES);
    this.#blocksPerNursery = this.nurseryBytes / blockBytes;
    this.#fields = blockBytes / 4 - 1;
    this.#words = Array<number>(this.#fields - 1).fill(0);
  }

  /** Makes the list in a slot longer by so many nurseries. */
  list(slot: number, nurseries: number): TraceEvent[] {
    return this.#repeat(nurseries, ["new", slot, "block", slot, ...this.#words]);
  }

  /** The same with every field of a block referring to the next, so that most decrements free nothing. */
  wideList(slot: number, nurseries: number): TraceEvent[] {
    return this.#repeat(nurseries, ["new", slot, "wide block", ...Array<number>(this.#fields).fill(slot)]);
  }

  /** Allocates blocks that die young, and each refer to what `shared` holds. */
  churn(slot: number, nurseries: number, shared: number | null = null): TraceEvent[] {
    const blocks = this.#repeat(nurseries, ["new", slot, "block", shared, ...this.#words]);
    // The one that the slot holds at a collection would be much of a small nursery.
    const isLast = (i: number): boolean => !this.isFull && (i + 1) % this.#blocksPerNursery === 0;
    return blocks.flatMap((block, i): TraceEvent[] => (isLast(i) ? [block, ["drop", slot]] : [block]));
  }

  /** Gives each block a handle of its own, and then drops them all. */
  manyHandles(nurseries: number): TraceEvent[] {
    const slots = Array.from({ length: nurseries * this.#blocksPerNursery }, (_, i) => STACK_SLOTS + i);
    return [
      ...slots.map((slot): TraceEvent => ["new", slot, "block", null, ...this.#words]),
      ...slots.map((slot): TraceEvent => ["drop", slot]),
    ];
  }

  /** The whole trace of some parts. */
  join(parts: readonly TraceEvent[][]): TraceEvent[] {
    const events: TraceEvent[] = [
      ["type", "block", 1, this.#fields - 1],
      ["type", "wide block", this.#fields, 0],
    ];
    let blocks = 0;
    for (const event of parts.flat()) {
      if (!this.isFull && event[0] === "new" && ++blocks > this.#blocksPerNursery) {
        events.push(["collect"]);
        blocks = 1;
      }
      events.push(event);
    }
    return events;
  }

  #repeat(nurseries: number, event: TraceEvent): TraceEvent[] {
    return Array<TraceEvent>(Math.ceil(nurseries * this.#blocksPerNursery)).fill(event);
  }
}
