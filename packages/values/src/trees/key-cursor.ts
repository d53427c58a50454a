import { NULL, type Null, type Ref } from "@catalpa/alloc";
import type { KeyNodes, Probe } from "./key-nodes.js";

/** A position in one B-tree. It holds a slot for each level and no address, so the tree may move between two steps. */
export class KeyCursor {
  readonly #tree: KeyNodes;
  readonly #slots: number[] = [];
  #isAtEnd: boolean;

  /** Starts at the first entry, or at the first whose key is not before `from`. */
  constructor(tree: KeyNodes, root: Ref | Null, from?: Probe) {
    this.#tree = tree;
    this.#isAtEnd = root === NULL;
    if (root === NULL) return;
    let node = root;
    for (let isLeaf = false; !isLeaf;) {
      const slot = from ? Math.max(0, tree.locate(node, from)) : 0;
      this.#slots.push(slot);
      isLeaf = tree.isLeaf(node);
      node = tree.memory.childOf(node, slot);
    }
    if (!from) return;
    const isBefore = tree.locate(this.#leafOf(root), from) >= 0 && from.order.compareWithEntry(from.key, node) !== 0;
    if (isBefore) this.next(root);
  }

  /** Returns the entry here and steps past it, or returns null at the end. */
  next(root: Ref | Null): Ref | Null {
    if (this.#isAtEnd) return NULL;
    const { memory } = this.#tree;
    const slots = this.#slots;
    let node = root as Ref;
    let turn = -1;
    for (let level = 0; level < slots.length; level++) {
      if (slots[level] + 1 < memory.countOf(node)) turn = level;
      node = memory.childOf(node, slots[level]);
    }
    if (turn < 0) this.#isAtEnd = true;
    else slots[turn]++;
    for (let level = turn + 1; level < slots.length; level++) slots[level] = 0;
    return node;
  }

  isBefore(other: KeyCursor): boolean {
    if (this.#isAtEnd || other.#isAtEnd) return !this.#isAtEnd;
    const level = this.#slots.findIndex((slot, i) => slot !== other.#slots[i]);
    return level >= 0 && this.#slots[level] < other.#slots[level];
  }

  #leafOf(root: Ref): Ref {
    return this.#slots.slice(0, -1).reduce<Ref>((node, slot) => this.#tree.memory.childOf(node, slot), root);
  }
}
