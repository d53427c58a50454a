import { NULL, type Null, type Ref } from "@catalpa/alloc";
import type { KeyNodes } from "./key-nodes.js";

/** What a diff needs to know of entries. Neither method allocates on the heap. */
interface EntryOrder {
  compareKeys(a: Ref, b: Ref): number;
  haveSameValue(a: Ref, b: Ref): boolean;
}

/** The first part of one tree that has not been passed: a node of any height, or an entry. */
class Front {
  /** Null at the end. It is valid from `resume` until the next allocation, and so are the nodes above it. */
  part: Ref | Null = NULL;
  /** An entry's is 0. */
  height: number = -1;
  readonly #tree: KeyNodes;
  readonly #slots: number[] = [];
  readonly #nodes: Ref[] = [];
  #isAtEnd: boolean = false;

  constructor(tree: KeyNodes) {
    this.#tree = tree;
  }

  /** That of an entry. */
  get rank(): number {
    const level = this.#slots.length - 1;
    return this.#tree.rankOf(this.#nodes[level], this.#slots[level]);
  }

  resume(root: Ref | Null): void {
    this.part = this.#isAtEnd ? NULL : root;
    if (this.part === NULL) return void (this.height = 0);
    if (this.height < 0) this.height = this.#tree.heightOf(this.part);
    for (let level = 0; level < this.#slots.length; level++) {
      this.part = this.#tree.childOf((this.#nodes[level] = this.part), this.#slots[level]);
    }
  }

  /** Goes down to a node's first child. */
  open(): void {
    this.#nodes[this.#slots.length] = this.part as Ref;
    this.#slots.push(0);
    this.part = this.#tree.childOf(this.part as Ref, 0);
    this.height--;
  }

  pass(): void {
    const slots = this.#slots;
    for (let level = slots.length - 1; level >= 0; level--, slots.pop(), this.height++) {
      if (++slots[level] === this.#tree.countOf(this.#nodes[level])) continue;
      this.part = this.#tree.childOf(this.#nodes[level], slots[level]);
      return;
    }
    this.#isAtEnd = true;
    this.part = NULL;
    this.height = 0;
  }
}

/**
 * The entries in which two trees of one order differ, in that order. A node that both have is passed unread, so k changes
 * take about k log n steps. The trees may move between two calls, but not change.
 */
export class KeyDiff {
  /** The two sides of the last difference. One may be null. They are valid until the next allocation. */
  before: Ref | Null = NULL;
  after: Ref | Null = NULL;
  /** How many parts it has looked at. */
  steps: number = 0;
  readonly #order: EntryOrder;
  readonly #older: Front;
  readonly #newer: Front;

  constructor(tree: KeyNodes, order: EntryOrder) {
    this.#order = order;
    this.#older = new Front(tree);
    this.#newer = new Front(tree);
  }

  /** Whether there is another difference, or undefined if `steps` has reached `maxSteps` before that is known. */
  next(olderRoot: Ref | Null, newerRoot: Ref | Null, maxSteps: number = Infinity): boolean | undefined {
    const [older, newer] = [this.#older, this.#newer];
    older.resume(olderRoot);
    newer.resume(newerRoot);
    for (; this.steps < maxSteps; this.steps++) {
      const [a, b] = [older.part, newer.part];
      if (a === b) {
        if (a === NULL) return false;
        older.pass();
        newer.pass();
      } else if (older.height > 0 || newer.height > 0) {
        const height = Math.max(older.height, newer.height);
        if (older.height === height) older.open();
        if (newer.height === height) newer.open();
      } else {
        const order = a === NULL ? 1 : b === NULL ? -1 : older.rank - newer.rank || this.#order.compareKeys(a, b);
        if (order <= 0) older.pass();
        if (order >= 0) newer.pass();
        if (order === 0 && this.#order.haveSameValue(a as Ref, b as Ref)) continue;
        this.before = order <= 0 ? a : NULL;
        this.after = order >= 0 ? b : NULL;
        return true;
      }
    }
    return undefined;
  }
}
