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
  /** The handle, or a store's node with the bit `IS_NODE`. */
  Entry = 0,
  /** What the handle held before its first change in this log. That object still has its count. */
  Replaced = 1,
  /** What it held after its last, which has no count yet. */
  Held = 2,
  Words = 3,
}

const IS_NODE = 1;
const INITIAL_CHANGES = 64;

/**
 * The handles that changed between two flips, each once, and every write to a slot of an old node. It has all that a
 * collection needs, so they may change again meanwhile.
 */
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

  /** The node whose slot was written, or null for the change of a handle. */
  nodeAt(change: number): Ref | Null {
    const entry = this.entryAt(change);
    return entry & IS_NODE ? ((entry ^ IS_NODE) as Ref) : NULL;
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

  setReplaced(change: number, replaced: Ref): void {
    this.#changes[change * Change.Words + Change.Replaced] = replaced;
  }

  addSlot(node: Ref, replaced: Ref | Null, held: Ref | Null): void {
    this.add(node | IS_NODE, replaced, held);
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

  /** For compaction: has the changes name what `follow` makes of their objects. None may be of a slot. */
  follow(follow: (ref: Ref) => Ref): void {
    for (let change = 0; change < this.length; change++) {
      const [replaced, held] = [this.replacedAt(change), this.heldAt(change)];
      if (replaced !== NULL) this.setReplaced(change, follow(replaced));
      if (held !== NULL) this.setHeld(change, follow(held));
    }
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
