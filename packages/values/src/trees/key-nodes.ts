import { NULL, type Null, type Ref } from "@catalpa/alloc";
import { type Memory, type NodeAllocator, fieldsOf } from "../memory/memory.js";

/** The most children of a node. `locate` is written out for this number. */
export const FANOUT: number = 16;
const MAX_RANK = 0x7fffffff;
const LEAF = 0;
const BRANCH = 1;

/** A key that is being looked for. */
export interface Probe {
  /** Orders keys before they are compared: a hash, or in a sorted map the start of the key. */
  readonly rank: number;
  /** Pinned, if it is a reference. */
  readonly key: unknown;
  readonly order: { compareWithEntry(key: unknown, entry: Ref): number };
}

/**
 * The nodes of the B-tree that maps, sets and stores are. A leaf's children are entries.
 *
 * ```
 *  0        1                         1 + FANOUT
 *  ┌────────┬─────────┬───┬─────────┬───┬────────┬───┬────────┬───┐
 *  │ header │ child 0 │ … │ child n │ 0 │ rank 0 │ … │ rank n │ ∞ │   rank i: that of the first key under child i
 *  └────────┴─────────┴───┴─────────┴───┴────────┴───┴────────┴───┘
 * ```
 *
 * Entries are in order of rank, and then of key, so a search reads a key only where ranks are equal. All nodes have one
 * size, so the space that one gives up fits any other.
 */
export class KeyNodes {
  /** Whether the child that `locate` last returned starts with the very key. */
  protected isExact: boolean = false;
  readonly #allocators: readonly NodeAllocator[];

  constructor(readonly memory: Memory) {
    const layout = (count: number): [number, number] => [count, 2 * FANOUT - count];
    this.#allocators = [memory.nodes("KeyLeaf", LEAF, layout), memory.nodes("KeyBranch", BRANCH, layout)];
  }

  isLeaf(node: Ref): boolean {
    return this.memory.tagOf(node) === LEAF;
  }

  /** The entry with the probe's key, or null. */
  find(root: Ref | Null, probe: Probe): Ref | Null {
    for (let node = root; node !== NULL;) {
      const slot = this.locate(node, probe);
      if (slot < 0) break;
      const child = this.memory.childOf(node, slot);
      if (this.isLeaf(node)) return this.isExact ? child : NULL;
      node = child;
    }
    return NULL;
  }

  /** The last child whose first key is not after the probe's, or -1. */
  locate(node: Ref, probe: Probe): number {
    const { words } = this.memory;
    const { rank } = probe;
    const ranks = fieldsOf(node) + FANOUT;
    // Counts the lower ranks without a branch: first the groups of four, and then within one.
    const group = ranks + 4 * (+(words[ranks + 3] < rank) + +(words[ranks + 7] < rank) + +(words[ranks + 11] < rank));
    const inGroup = +(words[group] < rank) + +(words[group + 1] < rank) + +(words[group + 2] < rank);
    const low = group - ranks + inGroup + +(words[group + 3] < rank);
    const count = this.memory.countOf(node);
    if (low < count && words[ranks + low] === rank) return this.#locateAmongEqual(node, probe, low, count);
    this.isExact = false;
    return low - 1;
  }

  /** `locate`, where the children from `low` on have the probe's rank or a higher one. */
  #locateAmongEqual(node: Ref, probe: Probe, low: number, count: number): number {
    const { words } = this.memory;
    let high = low + 1;
    while (high < count && words[fieldsOf(node) + FANOUT + high] === probe.rank) high++;

    let order = 1;
    while (low < high && order !== 0) {
      const middle = (low + high) >> 1;
      order = probe.order.compareWithEntry(probe.key, this.#firstEntry(node, middle));
      if (order < 0) high = middle;
      else low = middle + 1;
    }
    this.isExact = order === 0;
    return low - 1;
  }

  protected rankOf(node: Ref): number {
    return this.memory.words[fieldsOf(node) + FANOUT];
  }

  /** A new node of one pinned child. */
  protected single(isLeaf: boolean, child: Ref, rank: number): Ref {
    const node = this.#allocate(isLeaf ? LEAF : BRANCH, 1);
    this.#write(node, 0, child, rank);
    return node;
  }

  /** A pinned node with a pinned child in place of `slot`. */
  protected replace(source: Ref, slot: number, child: Ref, rank: number): Ref {
    return this.fill(this.memory.allocate(this.memory.typeOf(source)), source, slot, child, rank);
  }

  /** Makes a new node of the type of `source` a copy of it, with `child` in place of `slot`. */
  protected fill(node: Ref, source: Ref, slot: number, child: Ref, rank: number): Ref {
    const { words } = this.memory;
    // Four words a step, since V8 does not unroll a loop.
    for (let to = fieldsOf(node), from = fieldsOf(source), end = to + 2 * FANOUT; to < end; to += 4, from += 4) {
      words[to] = words[from];
      words[to + 1] = words[from + 1];
      words[to + 2] = words[from + 2];
      words[to + 3] = words[from + 3];
    }
    this.#write(node, slot, child, rank);
    return node;
  }

  /** A pinned node that is not full, with a pinned child put before `slot`. */
  protected insert(source: Ref, slot: number, child: Ref, rank: number): Ref {
    const count = this.memory.countOf(source);
    const node = this.#allocate(this.memory.tagOf(source), count + 1);
    this.#copy(node, 0, source, 0, slot);
    this.#write(node, slot, child, rank);
    this.#copy(node, slot + 1, source, slot, count);
    return node;
  }

  /** A new node of a range of children from each of two pinned nodes. */
  protected join(a: Ref, fromA: number, toA: number, b: Ref = a, fromB: number = 0, toB: number = 0): Ref {
    const node = this.#allocate(this.memory.tagOf(a), toA - fromA + toB - fromB);
    this.#copy(node, 0, a, fromA, toA);
    this.#copy(node, toA - fromA, b, fromB, toB);
    return node;
  }

  #firstEntry(node: Ref, slot: number): Ref {
    for (; !this.isLeaf(node); slot = 0) node = this.memory.childOf(node, slot);
    return this.memory.childOf(node, slot);
  }

  #allocate(tag: number, count: number): Ref {
    const node = this.#allocators[tag](count);
    for (let slot = count; slot < FANOUT; slot++) this.#write(node, slot, NULL, MAX_RANK);
    return node;
  }

  #write(node: Ref, slot: number, child: Ref | Null, rank: number): void {
    this.memory.words[fieldsOf(node) + slot] = child | 0;
    this.memory.words[fieldsOf(node) + FANOUT + slot] = rank | 0;
  }

  #copy(node: Ref, slot: number, source: Ref, from: number, to: number): void {
    this.memory.copy(fieldsOf(node) + slot, fieldsOf(source) + from, to - from);
    this.memory.copy(fieldsOf(node) + FANOUT + slot, fieldsOf(source) + FANOUT + from, to - from);
  }
}
