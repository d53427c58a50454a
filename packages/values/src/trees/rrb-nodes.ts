import type { Ref } from "@catalpa/alloc";
import { type Memory, type NodeAllocator, fieldsOf } from "../memory/memory.js";

/** The most children of a branch. */
export const BRANCHING: number = 16;
/** Sizes are signed 32-bit words. */
export const MAX_LENGTH: number = 2 ** 31 - 1;
/**
 * In a higher branch than this, a search starts from the first child, which is slower but correct. Loading a file does not join pieces
 * under such a branch.
 */
export const MAX_HEIGHT: number = 8;
/** Tags up to this one mark leaves. A branch's tag is this plus its height. */
const LAST_LEAF_TAG: number = 1;

/** The elements or children of a pinned node from `from` up to `to`. */
export interface Piece {
  readonly node: Ref;
  readonly from: number;
  readonly to: number;
}

/** What a sequence's leaves hold. Their count is their length. */
export interface Leaves {
  readonly capacity: number;
  /** A new leaf with the `count` elements of `pieces`. */
  gather(pieces: readonly Piece[], count: number): Ref;
}

/**
 * The nodes of a relaxed radix balanced tree (Bagwell and Rompf, 2011), which is what lists, texts and bytes are.
 * A sequence is its root node. All leaves are equally deep, and every branch has a size table:
 *
 * ```
 *  ┌────────┬─────────┬───┬─────────┬───────┬───┬───────┐
 *  │ header │ child 0 │ … │ child n │ end 0 │ … │ end n │   end i: the elements in children 0 to i
 *  └────────┴─────────┴───┴─────────┴───────┴───┴───────┘
 * ```
 */
export class RrbNodes {
  /** The index within the leaf that `leafAt` last returned. */
  offset: number = 0;
  readonly #branches: NodeAllocator[] = [];
  /** By a branch's height, the most elements that one child can hold. */
  readonly #spans: number[];

  constructor(
    readonly memory: Memory,
    readonly leaves: Leaves,
  ) {
    this.#spans = Array.from({ length: MAX_HEIGHT + 1 }, (_, height) => leaves.capacity * BRANCHING ** (height - 1));
  }

  heightOf(node: Ref): number {
    return Math.max(0, this.memory.tagOf(node) - LAST_LEAF_TAG);
  }

  lengthOf(node: Ref): number {
    const count = this.memory.countOf(node);
    return this.heightOf(node) === 0 ? count : this.memory.words[fieldsOf(node) + 2 * count - 1];
  }

  /** The elements before child `slot` of a branch. */
  startOf(branch: Ref, slot: number): number {
    return slot === 0 ? 0 : this.memory.words[fieldsOf(branch) + this.memory.countOf(branch) + slot - 1];
  }

  /** The child that holds element `index`: the radix gives the first that could, and the size table the rest. */
  slotOf(branch: Ref, index: number): number {
    const { words } = this.memory;
    const ends = fieldsOf(branch) + this.memory.countOf(branch);
    let slot = (index / this.#spans[this.heightOf(branch)]) | 0;
    while (words[ends + slot] <= index) slot++;
    return slot;
  }

  /** The leaf that holds element `index`, which must exist. Sets `offset`. */
  leafAt(root: Ref, index: number): Ref {
    let node = root;
    while (this.heightOf(node) > 0) {
      const slot = this.slotOf(node, index);
      index -= this.startOf(node, slot);
      node = this.memory.childOf(node, slot);
    }
    this.offset = index;
    return node;
  }

  /** Calls `visit` with each leaf's share of the elements from `from` up to `to`. It must not allocate. */
  forEachPiece(root: Ref, from: number, to: number, visit: (leaf: Ref, from: number, to: number) => void): void {
    while (from < to) {
      const leaf = this.leafAt(root, from);
      const { offset } = this;
      const count = Math.min(this.memory.countOf(leaf) - offset, to - from);
      visit(leaf, offset, offset + count);
      from += count;
    }
  }

  /** Some children of a branch, pinned. */
  childrenOf(branch: Ref, from: number = 0, to: number = this.memory.countOf(branch)): Ref[] {
    const children: Ref[] = [];
    for (let slot = from; slot < to; slot++) children.push(this.memory.keep(this.memory.childOf(branch, slot)));
    return children;
  }

  /** A new branch over pinned children. */
  branch(children: readonly Ref[]): Ref {
    const { words } = this.memory;
    const branch = this.#allocate(this.heightOf(children[0]) + 1, children.length);
    for (let slot = 0, end = 0; slot < children.length; slot++) {
      words[fieldsOf(branch) + slot] = children[slot];
      words[fieldsOf(branch) + children.length + slot] = end += this.lengthOf(children[slot]);
    }
    return branch;
  }

  /** A new branch with the children `from` up to `to` of a pinned one, and the pinned `child` in place of `slot`. */
  patch(source: Ref, from: number, to: number, slot: number, child: Ref): Ref {
    const { words } = this.memory;
    const count = to - from;
    const branch = this.#allocate(this.heightOf(source), count);
    const at = fieldsOf(branch) - from;
    const children = fieldsOf(source);
    const ends = children + this.memory.countOf(source);
    const dropped = from === 0 ? 0 : words[ends + from - 1];
    const growth = this.lengthOf(child) - (words[ends + slot] - (slot === 0 ? 0 : words[ends + slot - 1]));
    for (let i = from; i < to; i++) {
      words[(at + i) | 0] = words[(children + i) | 0];
      words[(at + count + i) | 0] = (words[(ends + i) | 0] - dropped + (i < slot ? 0 : growth)) | 0;
    }
    words[at + slot] = child;
    return branch;
  }

  #allocate(height: number, count: number): Ref {
    this.#branches[height] ??= this.memory.nodes("Branch", LAST_LEAF_TAG + height, (n) => [n, n]);
    return this.#branches[height](count);
  }
}
