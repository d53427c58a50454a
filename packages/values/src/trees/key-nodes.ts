import { NULL, type Null, type ObjectType, type Ref } from "@catalpa/alloc";
import { Header } from "@catalpa/alloc/layout";
import { type Memory, fieldsOf } from "../memory/memory.js";
import { FANOUT, MAX_RANK, countBelow } from "./ranks.js";
import { TextHints, type TextOrder } from "./text-hints.js";

const CACHE_LINE_WORDS = 16;
/** From so many children of one rank, a search loads all their keys at once. */
const MIN_PREFETCHED = 4;
const LEAF = 0;
const BRANCH = 1;

/** A key that is being looked for. */
export interface Probe {
  /** Orders keys before they are compared: a hash, or in a sorted map the start of the key. */
  readonly rank: number;
  /** Pinned, if it is a reference. */
  readonly key: unknown;
  readonly order: { compareWithEntry(key: unknown, entry: Ref): number } & Partial<TextOrder>;
}

/**
 * A node of the B-tree that maps, sets and stores are, by word offset. A leaf's children are entries.
 *
 * ```
 *  ┌────────┬─────────┬───┬─────────┬───┬────────┬───┬────────┬───┬───────┬───────┬──────┐
 *  │ header │ child 0 │ … │ child n │ 0 │ rank 0 │ … │ rank n │ ∞ │ count │ epoch │ size │
 *  └────────┴─────────┴───┴─────────┴───┴────────┴───┴────────┴───┴───────┴───────┴──────┘
 * ```
 *
 * Entries are in order of rank, and then of key, so a search reads a key only where ranks are equal. All leaves of a tree have one
 * size, and so have all its branches, so a freed slot fits the next node. In a sorted tree of texts, each node ends in hints: see
 * `text-hints.ts`.
 */
enum Node {
  Children = 1,
  /** Rank i is that of the first key under child i. */
  Ranks = 17,
  Count = 33,
  /** When a store made the node, or 0. It is a float, so that epochs never run out. */
  Epoch = 34,
  Words = 36,
  /** Only a branch has it: the number of entries under it. */
  Size = 36,
  Hints = 37,
}

/** A closure over parameters, since V8 folds those into the code. */
function rankSearch(words: Int32Array, tags: Uint16Array): KeyNodes["lastOfRank"] {
  return (root, rank) => {
    for (let node = root; node !== NULL;) {
      const at = node >>> 2;
      const tag = tags[(words[at] & Header.TypeMask) >>> Header.TypeShift];
      const slot =
        (rank === MAX_RANK ? words[at + Node.Count] : countBelow(words, (node >>> 2) + Node.Ranks, (rank + 1) | 0)) - 1;
      if (slot < 0) break;
      node = words[at + Node.Children + slot] as Ref;
      if (tag === LEAF) return words[at + Node.Ranks + slot] === rank ? node : NULL;
    }
    return NULL;
  };
}

/** Reading and writing single nodes. */
export class KeyNodes {
  /** The last entry of a rank, or null. It reads no key. */
  readonly lastOfRank: (root: Ref | Null, rank: number) => Ref | Null;
  /** Whether the child that `locate` last returned starts with the very key. */
  isExact: boolean = false;
  protected readonly leafType: ObjectType;
  protected readonly branchType: ObjectType;
  protected readonly hints: TextHints | undefined;
  readonly #words: Int32Array;

  /** @param ordersTexts Whether the keys are texts or bytes, in their order. */
  constructor(
    readonly memory: Memory,
    ordersTexts: boolean = false,
  ) {
    // Searches write the hints, so there are none on a heap that forbids writes in place, such as a reader's or one that is being
    // recorded.
    this.hints = ordersTexts && memory.slotWriter ? new TextHints(memory.words, Node.Hints) : undefined;
    const words = (this.hints ? Node.Hints + TextHints.WORDS : Node.Words) - Node.Ranks;
    const shape = { refs: FANOUT, words, count: 0, isHidden: true };
    this.leafType = memory.define({ ...shape, name: "KeyLeaf", tag: LEAF });
    // With a size of their own, the few branches lie on a few pages, which the processor keeps at hand.
    this.branchType = memory.define({ ...shape, words: shape.words + 1, name: "KeyBranch", tag: BRANCH });
    this.#words = memory.words;
    this.lastOfRank = rankSearch(memory.words, memory.shapes.tags);
  }

  isLeaf(node: Ref): boolean {
    return this.memory.tagOf(node) === LEAF;
  }

  /** A leaf's is 1. */
  heightOf(node: Ref): number {
    return this.isLeaf(node) ? 1 : 1 + this.heightOf(this.childOf(node, 0));
  }

  countOf(node: Ref): number {
    return this.#words[(node >>> 2) + Node.Count];
  }

  /** The number of entries under a node. */
  sizeOf(node: Ref | Null): number {
    return node === NULL ? 0 : this.#words[(node >>> 2) + (this.isLeaf(node) ? Node.Count : Node.Size)];
  }

  childOf(node: Ref, slot: number): Ref {
    return this.#words[(node >>> 2) + Node.Children + slot] as Ref;
  }

  rankOf(node: Ref, slot: number = 0): number {
    return this.#words[(node >>> 2) + Node.Ranks + slot];
  }

  lastEntry(root: Ref): Ref {
    const child = this.childOf(root, this.countOf(root) - 1);
    return this.isLeaf(root) ? child : this.lastEntry(child);
  }

  /** The entry with the probe's key, or null. */
  find(root: Ref | Null, probe: Probe): Ref | Null {
    for (let node = root; node !== NULL;) {
      const isLeaf = this.isLeaf(node);
      const slot = this.locate(node, probe);
      if (slot < 0) break;
      const child = this.childOf(node, slot);
      if (isLeaf) return this.isExact ? child : NULL;
      node = child;
    }
    return NULL;
  }

  /** Nearly always the entry of a key that is there, and otherwise any entry or null. It reads no key. */
  guess(root: Ref | Null, rank: number, key: unknown): Ref | Null {
    const { hints } = this;
    if (!hints || typeof key !== "string") return this.lastOfRank(root, rank);
    for (let node = root; node !== NULL;) {
      const isLeaf = this.isLeaf(node);
      const count = this.countOf(node);
      let end = hints.sharedIn(node) >= 0 ? hints.countUpTo(node, count, key) : 0;
      if (end === 0)
        end = rank === MAX_RANK ? count : countBelow(this.#words, (node >>> 2) + Node.Ranks, (rank + 1) | 0);
      if (end === 0) break;
      node = this.childOf(node, end - 1);
      if (isLeaf) return node;
    }
    return NULL;
  }

  /** The last child whose first key is not after the probe's, or -1. */
  locate(node: Ref, probe: Probe): number {
    const { rank } = probe;
    const low = countBelow(this.#words, (node >>> 2) + Node.Ranks, rank);
    if (this.rankOf(node, low) === rank) return this.#locateAmongEqual(node, probe, low);
    this.isExact = false;
    return low - 1;
  }

  /** Starts to bring a leaf's entries into the cache, and the leaf after it. The processor overlaps these loads. */
  prefetch(leaf: Ref, next: Ref | Null): void {
    const words = this.#words;
    let bits = 0;
    for (let word = 0; word < Node.Words; word += CACHE_LINE_WORDS) bits |= words[(next >>> 2) + word];
    for (let at = (leaf >>> 2) + Node.Children, end = at + FANOUT; at < end; at++) bits |= words[words[at] >>> 2];
    this.memory.sink[0] = bits;
  }

  /** The same for the paths to some ranks, a level of all at a time. It overwrites `nodes`, which is as long. */
  prefetchRanks(root: Ref, ranks: Int32Array, nodes: Int32Array, count: number): void {
    const words = this.#words;
    let bits = 0;
    nodes.fill(root, 0, count);
    for (let height = this.heightOf(root); height > 0; height--) {
      for (let i = 0; i < count; i++) {
        const below = ranks[i] === MAX_RANK ? 1 : countBelow(words, (nodes[i] >>> 2) + Node.Ranks, ranks[i] + 1);
        nodes[i] = this.childOf(nodes[i] as Ref, Math.max(0, below - 1));
      }
      for (let i = 0; i < count; i++)
        bits |=
          words[nodes[i] >>> 2] |
          (height > 1 ? words[(nodes[i] >>> 2) + Node.Ranks] | words[(nodes[i] >>> 2) + Node.Count] : 0);
    }
    this.memory.sink[0] = bits;
  }

  /** The same for all of a node that has hints, whose parts a search would ask for one after another. */
  protected prefetchNode(node: Ref): void {
    const [words, at] = [this.#words, node >>> 2];
    this.memory.sink[0] =
      words[at] | words[at + CACHE_LINE_WORDS] | words[at + 2 * CACHE_LINE_WORDS] | words[at + Node.Hints + FANOUT];
  }

  protected epochOf(node: Ref): number {
    return this.memory.view.getFloat64((node >>> 0) + Node.Epoch * 4, true);
  }

  /** Gives a new node its epoch and its count, and empties the slots beyond that. The caller sets the others. */
  protected begin(node: Ref, count: number, epoch: number): void {
    this.truncate(node, FANOUT, count);
    this.hints?.forget(node);
    this.#stamp(node, epoch);
  }

  /** Makes a new node a copy of another. */
  protected copy(node: Ref, source: Ref, epoch: number): void {
    const words = this.#words;
    // Four words a step, since V8 does not unroll a loop.
    for (let to = fieldsOf(node), from = fieldsOf(source), end = to + 2 * FANOUT; to < end; to += 4, from += 4) {
      words[to] = words[from];
      words[to + 1] = words[from + 1];
      words[to + 2] = words[from + 2];
      words[to + 3] = words[from + 3];
    }
    words[(node >>> 2) + Node.Count] = this.countOf(source);
    this.hints?.copy(node, source);
    this.#stamp(node, epoch);
  }

  protected set(node: Ref, slot: number, child: Ref | Null, rank: number): void {
    this.#words[(node >>> 2) + Node.Children + slot] = child | 0;
    this.setRank(node, slot, rank);
  }

  protected setSize(branch: Ref, size: number): void {
    this.#words[(branch >>> 2) + Node.Size] = size;
  }

  protected setRank(node: Ref, slot: number, rank: number): void {
    this.#words[(node >>> 2) + Node.Ranks + slot] = rank | 0;
  }

  /** Moves the children from `first` on by `distance` slots. The caller sets the slots that this opens. */
  protected shift(node: Ref, first: number, distance: number): void {
    const count = this.countOf(node);
    if (distance > 0) for (let slot = count - 1; slot >= first; slot--) this.#move(node, slot, slot + distance);
    else for (let slot = first; slot < count; slot++) this.#move(node, slot, slot + distance);
    this.truncate(node, count, count + distance);
  }

  protected truncate(node: Ref, before: number, count: number): void {
    for (let slot = count; slot < before; slot++) this.set(node, slot, NULL, MAX_RANK);
    this.#words[(node >>> 2) + Node.Count] = count;
  }

  /** `locate`, where the children from `low` on have the probe's rank or a higher one. */
  #locateAmongEqual(node: Ref, probe: Probe, low: number): number {
    const count = this.countOf(node);
    const { hints } = this;
    const isTie = low + 1 < count && this.rankOf(node, low + 1) === probe.rank;
    if (hints && isTie && typeof probe.key === "string") {
      if (hints.sharedIn(node) < 0 && hints.areDue(node)) this.#makeHints(node, hints, probe.order as TextOrder);
      if (hints.sharedIn(node) >= 0) return this.#locateByHints(node, probe, hints);
    }
    let high = low;
    while (high < count && this.rankOf(node, high) === probe.rank) high++;
    if (high - low >= MIN_PREFETCHED) this.#prefetchFirstEntries(node, low, high);
    return this.#bisect(node, probe, low, high);
  }

  #makeHints(node: Ref, hints: TextHints, order: TextOrder): void {
    const entries: Ref[] = [];
    this.#prefetchFirstEntries(node, 0, this.countOf(node));
    for (let slot = 0; slot < this.countOf(node); slot++) entries.push(this.#firstEntry(node, slot));
    hints.make(node, entries, order);
  }

  /** It reads one key, which also tells whether the probe starts as the node's keys do. */
  #locateByHints(node: Ref, probe: Probe, hints: TextHints): number {
    const count = this.countOf(node);
    const slot = Math.max(0, hints.countUpTo(node, count, probe.key as string) - 1);
    const divergence = (probe.order as TextOrder).divergence(probe.key as string, this.#firstEntry(node, slot));
    this.isExact = divergence === 0;
    if (divergence !== 0 && Math.abs(divergence) <= hints.sharedIn(node)) return divergence < 0 ? -1 : count - 1;
    return divergence >= 0 ? slot : this.#bisect(node, probe, hints.firstLike(node, slot), slot);
  }

  /** `locate`, where the children before `low` come before the probe, and those from `high` on after it. */
  #bisect(node: Ref, probe: Probe, low: number, high: number): number {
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

  /** A search would wait for one after another. Further up the tree they are in the cache already. */
  #prefetchFirstEntries(node: Ref, from: number, to: number): void {
    const words = this.#words;
    const isLeaf = this.isLeaf(node);
    if (!isLeaf && !this.isLeaf(this.childOf(node, from))) return;
    let bits = 0;
    for (let at = (node >>> 2) + Node.Children + from, end = at + to - from; at < end; at++) {
      const child = words[at] >>> 2;
      bits |= words[isLeaf ? child : words[child + Node.Children] >>> 2];
    }
    this.memory.sink[0] = bits;
  }

  #firstEntry(node: Ref, slot: number): Ref {
    for (; !this.isLeaf(node); slot = 0) node = this.childOf(node, slot);
    return this.childOf(node, slot);
  }

  #move(node: Ref, from: number, to: number): void {
    this.set(node, to, this.childOf(node, from), this.rankOf(node, from));
  }

  #stamp(node: Ref, epoch: number): void {
    this.memory.view.setFloat64((node >>> 0) + Node.Epoch * 4, epoch, true);
  }
}
