import { NULL, type Null, type Ref } from "@catalpa/alloc";
import { BRANCHING, MAX_LENGTH, type Piece, RrbNodes } from "./rrb-nodes.js";

/** Concatenation leaves a level at most this many nodes more than it needs. */
const EXTRA_NODES = 2;
/** An edit may shrink a leaf in place down to this share of its capacity. Below that, the tree is rebalanced. */
const MIN_LEAF_SHARE = 1 / 4;

export function checkLength(length: number): void {
  if (length > MAX_LENGTH) throw new RangeError(`A list, text or bytes holds at most ${MAX_LENGTH} elements.`);
}

/** How many slots each node of a level should have: the first that are not full are poured into those after them. */
function planLevel(counts: number[], capacity: number): number[] {
  const needed = Math.ceil(counts.reduce((sum, count) => sum + count) / capacity);
  for (let i = 0; counts.length > needed + EXTRA_NODES;) {
    while (counts[i] === capacity) i++;
    let [rest] = counts.splice(i, 1);
    for (let next = i; rest > 0; next++) {
      const poured = Math.min(rest, capacity - counts[next]);
      counts[next] += poured;
      rest -= poured;
    }
  }
  return counts;
}

/**
 * The edits of a sequence, each in logarithmic time. Recursion follows the tree's height, and never the user's data.
 *
 * Invariant: a sequence that fits in one leaf is one leaf, and only such a leaf may be empty.
 */
export class Rrb extends RrbNodes {
  slice(root: Ref, from: number, to: number): Ref {
    const { memory, leaves } = this;
    if (to - from === this.lengthOf(root)) return root;
    if (to - from <= leaves.capacity) {
      const pieces: Piece[] = [];
      this.forEachPiece(root, from, to, (leaf, from, to) => pieces.push({ node: memory.keep(leaf), from, to }));
      return leaves.gather(pieces, to - from);
    }
    for (let slot; (slot = this.slotOf(root, from)) === this.slotOf(root, to - 1);) {
      const start = this.startOf(root, slot);
      [root, from, to] = [memory.childOf(root, slot), from - start, to - start];
    }
    return this.#drop(this.#take(root, to), from);
  }

  concat(left: Ref, right: Ref): Ref {
    const length = this.lengthOf(left) + this.lengthOf(right);
    checkLength(length);
    if (this.lengthOf(left) === 0) return right;
    if (this.lengthOf(right) === 0) return left;
    if (length <= this.leaves.capacity) {
      return this.leaves.gather([this.#whole(this.memory.keep(left)), this.#whole(this.memory.keep(right))], length);
    }
    if (this.heightOf(right) === 0) return this.splice(left, this.lengthOf(left), this.lengthOf(left), right);
    return this.#rootOver(this.#seam(this.memory.keep(left), this.memory.keep(right)));
  }

  /** Replaces the elements from `from` up to `to` with the sequence `inserted`, or with nothing. */
  splice(root: Ref, from: number, to: number, inserted: Ref | Null): Ref {
    const { memory } = this;
    memory.keep(root);
    const length = this.lengthOf(root);
    const growth = (inserted === NULL ? 0 : this.lengthOf(memory.keep(inserted))) - (to - from);
    checkLength(length + growth);
    const appended = from === length && inserted !== NULL ? this.#appendInLeaf(root, inserted) : NULL;
    if (appended !== NULL) return appended;
    if (this.#staysInLeaf(root, from, to, inserted, growth)) {
      return this.#rootOver(this.#spliceLeaf(root, from, to, inserted, from === length));
    }
    const head = this.slice(root, 0, from);
    const start = memory.keep(inserted === NULL ? head : this.concat(head, inserted));
    return this.concat(start, this.slice(root, to, length));
  }

  /** The usual append, with no arrays on the way: the last leaf has room. Otherwise it returns null, and has made nothing. */
  #appendInLeaf(node: Ref, inserted: Ref): Ref | Null {
    const { memory } = this;
    const count = memory.countOf(node);
    if (this.heightOf(node) > 0) {
      const child = this.#appendInLeaf(memory.keep(memory.childOf(node, count - 1)), inserted);
      return child === NULL ? NULL : this.patch(node, 0, count, count - 1, memory.keep(child));
    }
    const total = count + memory.countOf(inserted);
    if (this.heightOf(inserted) > 0 || total > this.leaves.capacity) return NULL;
    return this.leaves.gather([this.#whole(node), this.#whole(inserted)], total);
  }

  #staysInLeaf(root: Ref, from: number, to: number, inserted: Ref | Null, growth: number): boolean {
    if (inserted !== NULL && this.heightOf(inserted) > 0) return false;
    if (this.heightOf(root) === 0) return true;
    const { capacity } = this.leaves;
    const length = this.lengthOf(root);
    const count = this.memory.countOf(this.leafAt(root, Math.min(from, length - 1)));
    const isFullEnough = growth >= 0 || count + growth >= capacity * MIN_LEAF_SHARE;
    return this.offset + to - from <= count && isFullEnough && length + growth > capacity;
  }

  /** The one or two pinned nodes that replace `node`. An append leaves the first full, since more is likely to follow. */
  #spliceLeaf(node: Ref, from: number, to: number, inserted: Ref | Null, isAppend: boolean): Ref[] {
    const { memory } = this;
    const count = memory.countOf(node);
    if (this.heightOf(node) === 0) {
      const { capacity } = this.leaves;
      const added = inserted === NULL ? 0 : memory.countOf(inserted);
      if (isAppend && count === capacity && added > 0) return [node, inserted as Ref];
      const pieces: Piece[] = [];
      if (from > 0) pieces.push({ node, from: 0, to: from });
      if (added > 0) pieces.push({ node: inserted as Ref, from: 0, to: added });
      if (to < count) pieces.push({ node, from: to, to: count });
      const total = count - (to - from) + added;
      if (total <= capacity) return [memory.keep(this.leaves.gather(pieces, total))];
      const first = isAppend ? capacity : total >> 1;
      return this.#pour(pieces, [first, total - first]);
    }
    const slot = isAppend ? count - 1 : this.slotOf(node, from);
    const start = this.startOf(node, slot);
    const child = memory.keep(memory.childOf(node, slot));
    const replacement = this.#spliceLeaf(child, from - start, to - start, inserted, isAppend);
    if (replacement.length === 1) return [memory.keep(this.patch(node, 0, count, slot, replacement[0]))];
    const children = [...this.childrenOf(node, 0, slot), ...replacement, ...this.childrenOf(node, slot + 1)];
    return this.#parentsOf(children, isAppend);
  }

  /** The first `to` elements of a node, at its height. */
  #take(node: Ref, to: number): Ref {
    const { memory } = this;
    if (to === this.lengthOf(memory.keep(node))) return node;
    if (this.heightOf(node) === 0) return this.leaves.gather([{ node, from: 0, to }], to);
    const slot = this.slotOf(node, to - 1);
    const child = this.#take(memory.childOf(node, slot), to - this.startOf(node, slot));
    return this.patch(node, 0, slot + 1, slot, memory.keep(child));
  }

  /** A node without its first `from` elements, at its height. */
  #drop(node: Ref, from: number): Ref {
    const { memory } = this;
    if (from === 0) return node;
    const count = memory.countOf(memory.keep(node));
    if (this.heightOf(node) === 0) return this.leaves.gather([{ node, from, to: count }], count - from);
    const slot = this.slotOf(node, from);
    const child = this.#drop(memory.childOf(node, slot), from - this.startOf(node, slot));
    return this.patch(node, slot, count, slot, memory.keep(child));
  }

  /** Joins two pinned nodes into one or two, as high as the higher, and rebalances each level along the seam. */
  #seam(left: Ref, right: Ref): Ref[] {
    const height = Math.max(this.heightOf(left), this.heightOf(right));
    if (height === 0) {
      const total = this.lengthOf(left) + this.lengthOf(right);
      return total > this.leaves.capacity
        ? [left, right]
        : this.#pour([this.#whole(left), this.#whole(right)], [total]);
    }
    const [lefts, rights] = [left, right].map((node) =>
      this.heightOf(node) < height ? [node] : this.childrenOf(node),
    );
    const middle = this.#seam(lefts.pop() as Ref, rights.shift() as Ref);
    const level = [...lefts, ...middle, ...rights].map((node) => this.#whole(node));
    const plan = planLevel(
      level.map(({ to }) => to),
      height === 1 ? this.leaves.capacity : BRANCHING,
    );
    return this.#parentsOf(this.#pour(level, plan), false);
  }

  #whole(node: Ref): Piece {
    return { node, from: 0, to: this.memory.countOf(node) };
  }

  /** Shares out the slots of `pieces` among pinned nodes of the given counts. A node that stays as it was is reused. */
  #pour(pieces: Piece[], counts: readonly number[]): Ref[] {
    const { memory } = this;
    let next = 0;
    return counts.map((count) => {
      const taken: Piece[] = [];
      for (let wanted = count; wanted > 0;) {
        const { node, from, to } = pieces[next];
        const end = Math.min(to, from + wanted);
        taken.push({ node, from, to: end });
        if (end === to) next++;
        else pieces[next] = { node, from: end, to };
        wanted -= end - from;
      }
      const [{ node }] = taken;
      if (taken.length === 1 && count === memory.countOf(node)) return node;
      if (this.heightOf(node) === 0) return memory.keep(this.leaves.gather(taken, count));
      return memory.keep(this.branch(taken.flatMap((piece) => this.childrenOf(piece.node, piece.from, piece.to))));
    });
  }

  #parentsOf(children: Ref[], fillFirst: boolean): Ref[] {
    const first = fillFirst ? BRANCHING : children.length >> 1;
    const groups = children.length <= BRANCHING ? [children] : [children.slice(0, first), children.slice(first)];
    return groups.map((group) => this.memory.keep(this.branch(group)));
  }

  #rootOver(nodes: readonly Ref[]): Ref {
    return nodes.length === 1 ? nodes[0] : this.branch(nodes);
  }
}
