import { NULL, type Null, type Ref, tryAllocate } from "@catalpa/alloc";
import { FANOUT, KeyNodes, type Probe } from "./key-nodes.js";

/** Under half, so that a node which has just been split is not merged by the next deletion. */
const MIN_CHILDREN = (FANOUT * 3) / 8;
/** No tree in 4 GiB has more. */
const MAX_LEVELS = Math.ceil(28 / Math.log2(MIN_CHILDREN));
const MAX_NODES_PER_DELETION = 5 * MAX_LEVELS;

/**
 * The edits of a B-tree, each in logarithmic time whatever the keys. A tree is its root, or null if it is empty.
 *
 * Invariant: every node but the root has from MIN_CHILDREN to FANOUT children, and all leaves are equally deep.
 */
export class KeyTree extends KeyNodes {
  /** Whether the last `put` added an entry, and replaced none. */
  added: boolean = false;
  /** The pinned second half of the node that `#grow` last returned, if that had to be split. */
  #overflow: Ref | Null = NULL;
  /** The branches that `put` has come through, from the root, and the child that it took in each. */
  readonly #path: Int32Array = new Int32Array(MAX_LEVELS);
  readonly #slots: Int32Array = new Int32Array(MAX_LEVELS);

  /** The tree with a pinned entry in the place of the probe's key. */
  put(root: Ref | Null, probe: Probe, entry: Ref): Ref {
    const { memory } = this;
    if (root === NULL) {
      this.added = true;
      return this.single(true, entry, probe.rank);
    }
    let node = root;
    let levels = 0;
    let located = this.locate(node, probe);
    for (; !this.isLeaf(node); located = this.locate(node, probe)) {
      this.#path[levels] = node;
      node = memory.childOf(node, (this.#slots[levels++] = Math.max(0, located)));
    }
    this.added = !this.isExact;
    if (this.added) return this.#add(node, located + 1, entry, probe.rank, levels);
    this.#path[levels] = node;
    this.#slots[levels] = located;
    return this.#copyPath(levels + 1, entry, probe.rank);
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

  /** Copies the first `levels` nodes of the path around `child`, and returns the root. It pins only on the slow path. */
  #copyPath(levels: number, child: Ref, rank: number): Ref {
    const { memory } = this;
    for (let level = levels - 1; level >= 0; level--) {
      const source = this.#path[level] as Ref;
      let node = tryAllocate(memory.words, memory.typeOf(source));
      if (node === NULL) {
        this.#pinPath(level + 1, child);
        node = memory.allocate(memory.typeOf(source));
      }
      child = this.fill(node, source, this.#slots[level], child, rank);
      rank = this.rankOf(child);
    }
    return child;
  }

  #pinPath(levels: number, child: Ref): void {
    for (let level = 0; level < levels; level++) this.memory.keep(this.#path[level] as Ref);
    this.memory.keep(child);
  }

  /** Inserts an entry into the leaf below the path's `levels` branches, and splits the nodes that are full. */
  #add(leaf: Ref, slot: number, entry: Ref, rank: number, levels: number): Ref {
    const { memory } = this;
    this.#pinPath(levels, leaf);
    let first = this.#grow(leaf, slot, entry, rank);
    for (let second; (second = this.#overflow) !== NULL;) {
      memory.keep(first);
      slot = --levels < 0 ? 0 : this.#slots[levels];
      const parent =
        levels < 0
          ? this.single(false, first, this.rankOf(first))
          : this.replace(this.#path[levels] as Ref, slot, first, this.rankOf(first));
      first = this.#grow(memory.keep(parent), slot + 1, second, this.rankOf(second));
    }
    return this.#copyPath(levels, first, this.rankOf(first));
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
