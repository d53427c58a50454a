import type { GarbageQueue, OldSpace, RcStrategy, Ref } from "@catalpa/gc";

/** What a decrement costs of a budget: the field that it came from. */
const DECREMENT_BYTES = 4;
const BUDGET_PER_ALLOCATED_BYTE = 1.5;
const MIN_BUDGET_BYTES = 4096;

/** An entry, by word offset. */
enum Entry {
  Object = 0,
  Decrements = 1,
  Words = 2,
}

/**
 * Where the built-in queue holds dead objects and decrements at once, this holds decrements and frees at once. They wait in
 * a ring, oldest first, so garbage goes breadth first. Those of one object that come in a row share an entry.
 *
 * ```
 *  ┌──────┬───────────┬───────────┬───────────┬──────┐
 *  │ free │ object, 1 │ object, 3 │ object, 1 │ free │
 *  └──────┴───────────┴───────────┴───────────┴──────┘
 *         ▲ first                             ▲ first + length
 * ```
 */
class DecrementRing implements GarbageQueue {
  readonly #old: OldSpace;
  /** Its length is a power of two. */
  #words: Int32Array = new Int32Array(1024);
  #first: number = 0;
  #length: number = 0;

  constructor(old: OldSpace) {
    this.#old = old;
  }

  get isEmpty(): boolean {
    return this.#length === 0;
  }

  readonly drop = (ref: Ref): void => {
    const last = this.#indexOf(this.#length - Entry.Words);
    if (this.#length > 0 && this.#words[last + Entry.Object] === ref)
      return void this.#words[last + Entry.Decrements]++;
    if (this.#length === this.#words.length) this.#grow();
    const entry = this.#indexOf(this.#length);
    this.#words[entry + Entry.Object] = ref;
    this.#words[entry + Entry.Decrements] = 1;
    this.#length += Entry.Words;
  };

  release(budgetBytes: number): void {
    const old = this.#old;
    for (let left = budgetBytes; left > 0 && this.#length > 0;) {
      const ref = this.#words[this.#first + Entry.Object] as Ref;
      if (--this.#words[this.#first + Entry.Decrements] === 0) {
        this.#first = this.#indexOf(Entry.Words);
        this.#length -= Entry.Words;
      }
      if (old.decrement(ref)) {
        old.forEachChild(ref, this.drop);
        left -= old.free(ref);
      } else {
        left -= DECREMENT_BYTES;
      }
    }
  }

  forEachWaiting(visit: (ref: Ref) => void): void {
    for (let offset = 0; offset < this.#length; offset += Entry.Words) {
      const entry = this.#indexOf(offset);
      for (let i = 0; i < this.#words[entry + Entry.Decrements]; i++) visit(this.#words[entry + Entry.Object] as Ref);
    }
  }

  #indexOf(offset: number): number {
    return (this.#first + offset) & (this.#words.length - 1);
  }

  #grow(): void {
    const words = new Int32Array(2 * this.#length);
    words.set(this.#words.subarray(this.#first));
    words.set(this.#words.subarray(0, this.#first), this.#length - this.#first);
    [this.#words, this.#first] = [words, 0];
  }
}

const merged: RcStrategy = {
  name: "merged",
  createQueue: (old) => new DecrementRing(old),
  release: (queue, { allocatedBytes }) =>
    queue.releaseLater(Math.max(MIN_BUDGET_BYTES, BUDGET_PER_ALLOCATED_BYTE * allocatedBytes)),
};

export default merged;
