import { NULL, type Null, type Ref } from "@catalpa/alloc";
import type { Moves } from "../memory/moves.js";
import type { KeyNodes } from "./key-nodes.js";

/**
 * A position in one B-tree, which must not change meanwhile. It holds a slot for each level, and the leaf's address only
 * while that is known not to have moved, so the tree may move between two steps.
 */
export interface Cursor {
  /** The child that is taken in each branch, from the root, as of the last step from there. It needs no earlier child again. */
  readonly path: readonly number[];
  /** Like `next`, where that does not need the root. Otherwise it returns null, and stays where it is. */
  nextInLeaf(): Ref | Null;
  /** Returns the entry here and steps past it, or returns null at the end. */
  next(root: Ref | Null): Ref | Null;
}

/** Goes through a whole tree, from its first entry. */
export class KeyCursor implements Cursor {
  readonly #tree: KeyNodes;
  /** The child that is taken in each branch. */
  readonly #slots: number[] = [];
  #slot: number = 0;
  /** The lowest branch above the leaf that has a child left, or -1. */
  #turn: number = -1;
  #leaf: Ref | Null = NULL;
  /** The entries of that leaf, or 0 without one. */
  #leafCount: number = 0;
  readonly #moves: Moves;
  #movesSeen: number = 0;
  #isAtEnd: boolean;

  constructor(tree: KeyNodes, root: Ref | Null) {
    this.#tree = tree;
    this.#moves = tree.memory.moves;
    this.#isAtEnd = root === NULL;
    for (let node = root; node !== NULL && !tree.isLeaf(node); node = tree.childOf(node, 0)) this.#slots.push(0);
  }

  get path(): readonly number[] {
    return this.#isAtEnd ? [] : this.#slots;
  }

  nextInLeaf(): Ref | Null {
    const isInLeaf = this.#slot < this.#leafCount && this.#movesSeen === this.#moves.count;
    return isInLeaf ? this.#tree.childOf(this.#leaf as Ref, this.#slot++) : NULL;
  }

  next(root: Ref | Null): Ref | Null {
    if (this.#slot === this.#leafCount && this.#leafCount > 0) this.#leaveLeaf();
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
    this.#leaf = node;
    this.#leafCount = tree.memory.knowsMoves ? tree.countOf(node) : 0;
    this.#movesSeen = this.#moves.count;
    if (this.#slot === tree.countOf(node)) this.#leaveLeaf();
    return entry;
  }

  #leaveLeaf(): void {
    const slots = this.#slots;
    this.#slot = this.#leafCount = 0;
    if (this.#turn < 0) this.#isAtEnd = true;
    else slots[this.#turn]++;
    for (let level = this.#turn + 1; level < slots.length; level++) slots[level] = 0;
  }
}
