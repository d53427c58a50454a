import { NULL, type Null, type Ref } from "@catalpa/alloc";

/**
 * One change, by word offset.
 *
 * ```
 *  ┌───────┬──────────┬──────┐
 *  │ entry │ replaced │ held │
 *  └───────┴──────────┴──────┘
 * ```
 */
enum Change {
  Entry = 0,
  /** What the handle held before its first change in this log. That object still has its count. */
  Replaced = 1,
  /** What it held after its last, which has no count yet. */
  Held = 2,
  Words = 3,
}

const INITIAL_CHANGES = 64;

/** The handles that changed between two flips, each once. It has all that a collection needs, so they may change again meanwhile. */
export class ChangeLog {
  length: number = 0;
  /** In a frozen log, the changes before this one are counted. */
  traced: number = 0;
  #changes: Int32Array = new Int32Array(INITIAL_CHANGES * Change.Words);

  get bytes(): number {
    return this.#changes.byteLength;
  }

  entryAt(change: number): number {
    return this.#changes[change * Change.Words + Change.Entry];
  }

  replacedAt(change: number): Ref | Null {
    return this.#changes[change * Change.Words + Change.Replaced] as Ref | Null;
  }

  heldAt(change: number): Ref | Null {
    return this.#changes[change * Change.Words + Change.Held] as Ref | Null;
  }

  setHeld(change: number, held: Ref | Null): void {
    this.#changes[change * Change.Words + Change.Held] = held;
  }

  /** Returns the index of the new change. */
  add(entry: number, replaced: Ref | Null, held: Ref | Null): number {
    const at = this.length * Change.Words;
    if (at === this.#changes.length) {
      const larger = new Int32Array(at * 2);
      larger.set(this.#changes);
      this.#changes = larger;
    }
    this.#changes[at + Change.Entry] = entry;
    this.#changes[at + Change.Replaced] = replaced;
    this.#changes[at + Change.Held] = held;
    return this.length++;
  }

  /** Forgets the last change, once all are traced. */
  pop(): void {
    this.traced = --this.length;
  }

  /** Calls `count` with what up to `maxChanges` more changes hold. Returns how many it took. */
  traceSome(count: (ref: Ref) => void, maxChanges: number): number {
    let taken = 0;
    for (; taken < maxChanges && this.traced < this.length; taken++) {
      const held = this.heldAt(this.traced++);
      if (held !== NULL) count(held);
    }
    return taken;
  }
}
