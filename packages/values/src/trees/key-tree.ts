import { NULL, type Null, type Ref } from "@catalpa/alloc";
import { FANOUT, KeyNodes, type Probe } from "./key-nodes.js";

/** Under half, so that a node which has just been split is not merged by the next deletion. */
const MIN_CHILDREN = (FANOUT * 3) / 8;
/** A deletion makes at most five nodes on a level, and no tree in 4 GiB has more levels than this. */
const MAX_NODES_PER_DELETION = 5 * Math.ceil(28 / Math.log2(MIN_CHILDREN));

/**
 * The edits of a B-tree, each in logarithmic time whatever the keys. A tree is its root, or null if it is empty.
 *
 * Invariant: every node but the root has from MIN_CHILDREN to FANOUT children, and all leaves are equally deep.
 */
export class KeyTree extends KeyNodes {
  /** Whether the last `put` added an entry, and replaced none. */
  added: boolean = false;
  /** The pinned second half of the node that `#put` last returned, if that had to be split. */
  #overflow: Ref | Null = NULL;

  /** The tree with a pinned entry in the place of the probe's key. */
  put(root: Ref | Null, probe: Probe, entry: Ref): Ref {
    const { memory } = this;
    if (root === NULL) {
      this.added = true;
      return this.single(true, entry, probe.rank);
    }
    const first = this.#put(root, probe, entry);
    const second = this.#overflow;
    if (second === NULL) return first;
    const parent = this.single(false, memory.keep(first), this.rankOf(first));
    return this.insert(memory.keep(parent), 1, second, this.rankOf(second));
  }

  /** The tree without the probe's key, which it must have. */
  remove(root: Ref, probe: Probe): Ref | Null {
    if (this.memory.countOf(root) === 1) return NULL;
    const node = this.#remove(root, probe);
    return !this.isLeaf(node) && this.memory.countOf(node) === 1 ? this.memory.childOf(node, 0) : node;
  }

  /** A chain of as many nodes as a deletion can need. Dropping it makes room for one in a heap that is full. */
  createBallast(): Ref {
    let chain: Ref | Null = NULL;
    for (let i = 0; i < MAX_NODES_PER_DELETION; i++) chain = this.single(false, this.memory.keep(chain as Ref), 0);
    return chain as Ref;
  }

  #put(node: Ref, probe: Probe, entry: Ref): Ref {
    const { memory } = this;
    const located = this.locate(memory.keep(node), probe);
    if (this.isLeaf(node)) {
      const isNew = !this.isExact;
      const leaf = isNew
        ? this.#grow(node, located + 1, entry, probe.rank)
        : this.replace(node, located, entry, probe.rank);
      if (!isNew) this.#overflow = NULL;
      this.added = isNew;
      return leaf;
    }
    const slot = Math.max(0, located);
    const first = memory.keep(this.#put(memory.childOf(node, slot), probe, entry));
    const second = this.#overflow;
    const branch = this.replace(node, slot, first, this.rankOf(first));
    return second === NULL ? branch : this.#grow(memory.keep(branch), slot + 1, second, this.rankOf(second));
  }

  /** Inserts a child, splitting the node if it is full. Sets `#overflow`. */
  #grow(node: Ref, slot: number, child: Ref, rank: number): Ref {
    const { memory } = this;
    this.#overflow = NULL;
    if (memory.countOf(node) < FANOUT) return this.insert(node, slot, child, rank);
    const half = FANOUT / 2;
    const first = memory.keep(this.join(node, 0, half));
    const second = memory.keep(this.join(node, half, FANOUT));
    this.#overflow = slot <= half ? second : memory.keep(this.insert(second, slot - half, child, rank));
    return slot <= half ? this.insert(first, slot, child, rank) : first;
  }

  #remove(node: Ref, probe: Probe): Ref {
    const { memory } = this;
    const slot = this.locate(memory.keep(node), probe);
    if (this.isLeaf(node)) return this.#without(node, slot);
    const child = memory.keep(this.#remove(memory.childOf(node, slot), probe));
    if (memory.countOf(child) >= MIN_CHILDREN) return this.#withChild(node, slot, child);

    const left = Math.max(0, slot - 1);
    const [a, b] = [left, left + 1].map((i) => (i === slot ? child : memory.keep(memory.childOf(node, i))));
    const [countA, countB] = [memory.countOf(a), memory.countOf(b)];
    const firstCount = countA + countB <= FANOUT ? countA + countB : (countA + countB) >> 1;
    const [cutA, cutB] = [Math.min(firstCount, countA), Math.max(0, firstCount - countA)];
    const parent = memory.keep(this.#withChild(node, left, this.join(a, 0, cutA, b, 0, cutB)));
    if (cutB === countB) return this.#without(parent, left + 1);
    return this.#withChild(parent, left + 1, this.join(a, cutA, countA, b, cutB, countB));
  }

  #withChild(node: Ref, slot: number, child: Ref): Ref {
    return this.replace(node, slot, this.memory.keep(child), this.rankOf(child));
  }

  #without(node: Ref, slot: number): Ref {
    return this.join(node, 0, slot, node, slot + 1, this.memory.countOf(node));
  }
}
