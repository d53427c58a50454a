import { NULL, type Null, type Ref } from "@catalpa/alloc";
import type { Moves } from "../memory/moves.js";
import type { KeyNodes, Probe } from "./key-nodes.js";

/**
 * A position in one B-tree, which must not change meanwhile. It holds a slot for each level, and the leaf's address only
 * while that is known not to have moved, so the tree may move between two steps.
 */
export class KeyCursor {
  readonly #tree: KeyNodes;
  /** The child that is taken in each branch. */
  readonly #slots: number[] = [];
  #slot: number = 0;
  /** The lowest branch above the leaf that has a child left, or -1. */
  #turn: number = -1;
  #oldLeaf: Ref | Null = NULL;
  /** The entries of that leaf, or 0 without one. */
  #oldCount: number = 0;
  readonly #moves: Moves;
  #movesSeen: number = 0;
  #isAtEnd: boolean;

  /** Starts at the first entry, or at the first whose key is not before `from`. */
  constructor(tree: KeyNodes, root: Ref | Null, from?: Probe) {
    this.#tree = tree;
    this.#moves = tree.memory.moves;
    this.#isAtEnd = root === NULL;
    if (root === NULL) return;
    let node = root;
    while (!tree.isLeaf(node)) {
      const slot = from ? Math.max(0, tree.locate(node, from)) : 0;
      this.#slots.push(slot);
      node = tree.childOf(node, slot);
    }
    const located = from ? tree.locate(node, from) : -1;
    this.#slot = Math.max(0, located);
    if (located >= 0 && from?.order.compareWithEntry(from.key, tree.childOf(node, located)) !== 0) this.next(root);
  }

  /** The child that is taken in each branch, from the root, as of the last step from there. */
  get path(): readonly number[] {
    return this.#isAtEnd ? [] : this.#slots;
  }

  /** Like `next`, where that does not need the root. Otherwise it returns null, and stays where it is. */
  nextInLeaf(): Ref | Null {
    const isInLeaf = this.#slot < this.#oldCount && this.#movesSeen === this.#moves.count;
    return isInLeaf ? this.#tree.childOf(this.#oldLeaf as Ref, this.#slot++) : NULL;
  }

  /** Returns the entry here and steps past it, or returns null at the end. */
  next(root: Ref | Null): Ref | Null {
    if (this.#slot === this.#oldCount && this.#oldCount > 0) this.#leaveLeaf();
    if (this.#isAtEnd) return NULL;
    const tree = this.#tree;
    const slots = this.#slots;
    let node = root as Ref;
    let nextLeaf: Ref | Null = NULL;
    this.#turn = -1;
    for (let level = 0; level < slots.length; level++) {
      const hasMore = slots[level] + 1 < tree.countOf(node);
      if (hasMore) this.#turn = level;
      nextLeaf = hasMore ? tree.childOf(node, slots[level] + 1) : NULL;
      node = tree.childOf(node, slots[level]);
    }
    if (this.#slot === 0) tree.prefetch(node, nextLeaf);
    const entry = tree.childOf(node, this.#slot++);
    this.#oldLeaf = node;
    this.#oldCount = tree.memory.isSettled(node) ? tree.countOf(node) : 0;
    this.#movesSeen = this.#moves.count;
    if (this.#slot === tree.countOf(node)) this.#leaveLeaf();
    return entry;
  }

  /** For cursors that have been moved only by `next`. */
  isBefore(other: KeyCursor): boolean {
    if (this.#isAtEnd || other.#isAtEnd) return !this.#isAtEnd;
    const level = this.#slots.findIndex((slot, i) => slot !== other.#slots[i]);
    return level >= 0 ? this.#slots[level] < other.#slots[level] : this.#slot < other.#slot;
  }

  #leaveLeaf(): void {
    const slots = this.#slots;
    this.#slot = this.#oldCount = 0;
    if (this.#turn < 0) this.#isAtEnd = true;
    else slots[this.#turn]++;
    for (let level = this.#turn + 1; level < slots.length; level++) slots[level] = 0;
  }
}
