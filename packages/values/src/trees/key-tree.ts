import { NULL, type Null, type ObjectType, type Ref, tryAllocate, type SlotWriter } from "@catalpa/alloc";
import { KeyNodes, type Probe } from "./key-nodes.js";
import { FANOUT } from "./ranks.js";
import type { TextHints } from "./text-hints.js";

/** Under half, so that a node which has just been split is not merged by the next deletion. */
export const MIN_CHILDREN: number = (FANOUT * 3) / 8;
/** A tree that is built in one go has room for a few insertions before its first split. */
const BUILT_CHILDREN = FANOUT - 2;
/** No tree in 4 GiB has more. */
const MAX_LEVELS = Math.ceil(28 / Math.log2(MIN_CHILDREN));

/** Who makes an edit. It owns the nodes of a later epoch than `sharedUpTo`, which nobody else can see. */
export interface Owner {
  /** The epoch of the nodes that it makes now. */
  readonly epoch: number;
  readonly sharedUpTo: number;
}

/** Persistent maps own nothing. */
export const NOBODY: Owner = { epoch: 0, sharedUpTo: Infinity };

/** Entries in their order. Asking for one allocates nothing. */
export interface SortedEntries {
  readonly length: number;
  entryAt(index: number): Ref;
  rankAt(index: number): number;
}

/**
 * The edits of a B-tree, each in logarithmic time whatever the keys. A tree is its root, or null if it is empty.
 *
 * An edit goes up from the leaf. At each level it replaces a range of one node's children with the pending ones: in a copy,
 * which is then pending for the level above, or in the node itself if that is owned, which ends the edit. So the one write
 * in place comes after the last allocation, and an edit that fails has changed nothing.
 *
 * Invariants: every node but the root has from MIN_CHILDREN to FANOUT children, and all leaves are equally deep. The
 * nodes above an owned one are owned too.
 */
export class KeyTree extends KeyNodes {
  /** Whether the last `put` added an entry and replaced none, or the last `remove` found one. */
  hasResized: boolean = false;
  /** No node has a later epoch. */
  lastEpoch: number = 0;
  /** The nodes that the edit has come through, from the root, and the child that it took in each. */
  readonly #path: Int32Array = new Int32Array(MAX_LEVELS);
  readonly #slots: Int32Array = new Int32Array(MAX_LEVELS);
  readonly #pending: Int32Array = new Int32Array(2 * FANOUT);
  readonly #pendingRanks: Int32Array = new Int32Array(2 * FANOUT);
  #pendingCount: number = 0;
  /** Whether the edit adds or removes a key. */
  #changesKeys: boolean = true;
  /** The change in the number of entries: -1 for a removal. */
  #growth: number = 0;

  /** The tree with an entry in the place of the probe's key. */
  put(root: Ref | Null, probe: Probe, entry: Ref, owner: Owner = NOBODY): Ref {
    const level = this.#descend(root, probe);
    const isNew = (this.#changesKeys = level < 0 || !this.isExact);
    this.#growth = Number(isNew);
    this.#pendingCount = 0;
    this.#addPending(entry, probe.rank);
    const end = level < 0 ? 0 : this.#slots[level] + 1;
    const edited =
      level < 0
        ? this.#nodeOfPending(this.leafType, 0, 1, -1, owner)
        : this.#edit(level, end - Number(!isNew), end, owner);
    this.hasResized = isNew;
    return edited as Ref;
  }

  /** The tree without the probe's key. */
  remove(root: Ref | Null, probe: Probe, owner: Owner = NOBODY): Ref | Null {
    const level = this.#descend(root, probe);
    const isFound = level >= 0 && this.isExact;
    this.#changesKeys = true;
    this.#growth = -1;
    this.#pendingCount = 0;
    const edited = isFound ? this.#edit(level, this.#slots[level], this.#slots[level] + 1, owner) : root;
    this.hasResized = isFound;
    return edited;
  }

  /** The tree with a further leaf at its end. The tree and the leaf must each have enough entries for a node. */
  appendLeaf(root: Ref, entries: SortedEntries, owner: Owner): Ref {
    let level = 0;
    for (let node = root; !this.isLeaf((this.#path[level] = node)); node = this.childOf(node, this.#slots[level++]))
      this.#slots[level] = this.countOf(node) - 1;
    this.#changesKeys = true;
    this.#growth = entries.length;
    this.#pendingCount = 0;
    for (let i = 0; i < entries.length; i++) this.#addPending(entries.entryAt(i), entries.rankAt(i));
    const leaf = this.#nodeOfPending(this.leafType, 0, entries.length, level, owner);
    this.#pendingCount = 0;
    if (level === 0) this.#addPending(root, this.rankOf(root));
    this.#addPending(leaf, this.rankOf(leaf));
    if (level === 0) return this.#nodeOfPending(this.branchType, 0, 2, 0, owner);
    const end = this.#slots[level - 1] + 1;
    return this.#edit(level - 1, end, end, owner) as Ref;
  }

  /** A tree of distinct entries, in linear time. */
  build(entries: SortedEntries, owner: Owner = NOBODY): Ref | Null {
    let span = 1;
    while (span * BUILT_CHILDREN < entries.length && entries.length > FANOUT) span *= BUILT_CHILDREN;
    return entries.length === 0 ? NULL : this.#build(entries, 0, entries.length, span, owner);
  }

  /** Whether these trees could be the children of one branch, if their keys are in order. */
  canBeSiblings(roots: readonly (Ref | Null)[]): boolean {
    const isChild = (root: Ref | Null): boolean =>
      root !== NULL && this.countOf(root) >= MIN_CHILDREN && this.heightOf(root) === this.heightOf(roots[0] as Ref);
    return roots.length >= 2 && roots.length <= FANOUT && roots.every(isChild);
  }

  /** That branch. Nobody owns it. */
  branch(children: readonly Ref[]): Ref {
    this.#pendingCount = 0;
    for (const child of children) this.#addPending(child, this.rankOf(child));
    return this.#nodeOfPending(this.branchType, 0, children.length, -1, NOBODY);
  }

  /**
   * The tree with nulls for the children before a path, in the branch at one level of it. Only a cursor that is on that path
   * can use the result.
   */
  dropBefore(root: Ref, path: readonly number[], level: number, owner: Owner): Ref {
    let node = root;
    for (let above = 0; above < level; above++) node = this.childOf(node, path[above]);
    let first = path[level];
    while (first > 0 && this.childOf(node, first - 1) !== NULL) first--;
    if (first === path[level]) return root;
    for (let at = 0, branch = root; at <= level; branch = this.childOf(branch, path[at++])) {
      this.#path[at] = branch;
      this.#slots[at] = path[at];
    }
    this.#growth = this.#pendingCount = 0;
    for (let slot = first; slot < path[level]; slot++) this.#addPending(NULL, this.rankOf(node, slot));
    return this.#edit(level, first, path[level], owner) as Ref;
  }

  /** Fills the path, and returns the level of the leaf, or -1. The leaf's slot is what `locate` gave. */
  #descend(root: Ref | Null, probe: Probe): number {
    // Only a listener can come here during an edit. It may not allocate, so this refuses it before the path is overwritten.
    if (this.memory.moves.isEditing) this.memory.allocate(this.leafType);
    if (root === NULL) return -1;
    const guessed = this.hints && typeof probe.key === "string" ? this.#descendBy(this.hints, root, probe) : -1;
    return guessed >= 0 ? guessed : this.#descendBy(undefined, root, probe);
  }

  /**
   * With hints, it takes them on trust in the branches, and reads no key before the leaf. A probe that falls inside that leaf's keys
   * shows that it is the right one. Otherwise this returns -1.
   */
  #descendBy(hints: TextHints | undefined, root: Ref, probe: Probe): number {
    let [isSure, isLast] = [true, true];
    for (let level = 0, node = root; ; level++) {
      if (hints) this.prefetchNode(node);
      const isLeaf = this.isLeaf(node);
      const count = this.countOf(node);
      const guess = hints === undefined || isLeaf ? -1 : hints.guess(node, count, probe.key as string);
      const slot = guess >= 0 ? guess : this.locate(node, probe);
      this.#path[level] = node;
      this.#slots[level] = isLeaf ? slot : Math.max(0, slot);
      if (isLeaf) return isSure || this.isExact || (slot >= 0 && (isLast || slot < count - 1)) ? level : -1;
      isSure &&= guess < 0;
      isLast &&= slot === count - 1;
      node = this.childOf(node, this.#slots[level]);
    }
  }

  /** Replaces the children from `from` up to `to` of the path's node at `level` with the pending ones. Returns the root. */
  #edit(level: number, from: number, to: number, owner: Owner): Ref | Null {
    for (; ; level--) {
      const node = this.#path[level] as Ref;
      const count = this.countOf(node) - (to - from) + this.#pendingCount;
      if (count > FANOUT || (count < MIN_CHILDREN && level > 0)) {
        from = this.#rebalance(level, from, to, count, owner);
        to = from + (count > FANOUT ? 1 : 2);
        if (level === 0) return this.#nodeOfPending(this.branchType, 0, 2, level, owner);
        continue;
      }
      if (count === 0) return NULL;
      if (count === 1 && !this.isLeaf(node)) return this.#pending[0] as Ref;
      if (this.epochOf(node) > owner.sharedUpTo && this.memory.slotWriter?.canWrite(node)) {
        this.#editInPlace(level, from, to, this.memory.slotWriter);
        return this.#path[0] as Ref;
      }
      const copy = this.#allocate(this.#typeOf(node), level);
      this.copy(copy, node, owner.epoch);
      this.#splice(copy, from, to);
      if (!this.isLeaf(node)) this.setSize(copy, this.sizeOf(node) + this.#growth);
      if (level === 0) return copy;
      this.#pendingCount = 0;
      this.#addPending(copy, this.rankOf(copy));
      from = this.#slots[level - 1];
      to = from + 1;
    }
  }

  #editInPlace(level: number, from: number, to: number, writer: SlotWriter): void {
    const node = this.#path[level] as Ref;
    for (let i = 0; i < to - from || i < this.#pendingCount; i++) {
      const replaced = i < to - from ? this.childOf(node, from + i) : NULL;
      writer.note(node, replaced, i < this.#pendingCount ? (this.#pending[i] as Ref) : NULL);
    }
    this.#splice(node, from, to);
    // Sizes and ranks are no references, so the collector need not know of them.
    for (let above = this.#growth === 0 ? -1 : level - Number(this.isLeaf(node)); above >= 0; above--)
      this.setSize(this.#path[above] as Ref, this.sizeOf(this.#path[above] as Ref) + this.#growth);
    for (let slot = from; slot === 0 && level > 0;) {
      slot = this.#slots[--level];
      this.setRank(this.#path[level] as Ref, slot, this.rankOf(node));
      if (this.#changesKeys) this.hints?.forget(this.#path[level] as Ref);
    }
  }

  #splice(node: Ref, from: number, to: number): void {
    if (this.#changesKeys) this.hints?.forget(node);
    const count = this.#pendingCount;
    if (count !== to - from) this.shift(node, to, count - (to - from));
    for (let i = 0; i < count; i++) this.set(node, from + i, this.#pending[i] as Ref, this.#pendingRanks[i]);
  }

  /**
   * The edit of a node that would have `count` children, which is too many or too few. They go into one or two new nodes,
   * with a sibling's if they are too few. Those are then pending. Returns the first slot that they replace in the parent.
   */
  #rebalance(level: number, from: number, to: number, count: number, owner: Owner): number {
    const node = this.#path[level] as Ref;
    const slot = level > 0 ? this.#slots[level - 1] : 0;
    const isFirst = count > FANOUT || slot === 0;
    this.#insertPending(0, node, 0, from);
    this.#insertPending(this.#pendingCount, node, to, this.countOf(node));
    if (count <= FANOUT) {
      const sibling = this.childOf(this.#path[level - 1] as Ref, isFirst ? slot + 1 : slot - 1);
      this.#insertPending(isFirst ? this.#pendingCount : 0, sibling, 0, this.countOf(sibling));
    }
    const total = this.#pendingCount;
    // After an appended leaf comes another, so the left node is left as full as it can be.
    const half = total <= FANOUT ? total : this.#growth > 1 ? total - MIN_CHILDREN : total >> 1;
    const first = this.memory.keep(this.#nodeOfPending(this.#typeOf(node), 0, half, level, owner));
    const second = half < total ? this.#nodeOfPending(this.#typeOf(node), half, total, level, owner) : NULL;
    this.#pendingCount = 0;
    this.#addPending(first, this.rankOf(first));
    if (second !== NULL) this.#addPending(second, this.rankOf(second));
    return isFirst ? slot : slot - 1;
  }

  #addPending(child: Ref | Null, rank: number): void {
    this.#pending[this.#pendingCount] = child;
    this.#pendingRanks[this.#pendingCount++] = rank;
  }

  /** Puts a range of a node's children before the pending child `at`. */
  #insertPending(at: number, node: Ref, from: number, to: number): void {
    const [pending, ranks] = [this.#pending, this.#pendingRanks];
    for (let i = this.#pendingCount - 1; i >= at; i--) {
      pending[i + to - from] = pending[i];
      ranks[i + to - from] = ranks[i];
    }
    for (let slot = from; slot < to; slot++) {
      pending[at + slot - from] = this.childOf(node, slot);
      ranks[at + slot - from] = this.rankOf(node, slot);
    }
    this.#pendingCount += to - from;
  }

  /** A new node of some of the pending children. */
  #nodeOfPending(type: ObjectType, from: number, to: number, level: number, owner: Owner): Ref {
    const node = this.#allocate(type, level);
    this.begin(node, to - from, owner.epoch);
    for (let i = from; i < to; i++) this.set(node, i - from, this.#pending[i] as Ref, this.#pendingRanks[i]);
    if (type === this.leafType) return node;
    let size = 0;
    for (let i = from; i < to; i++) size += this.sizeOf(this.#pending[i] as Ref);
    this.setSize(node, size);
    return node;
  }

  #typeOf(node: Ref): ObjectType {
    return this.isLeaf(node) ? this.leafType : this.branchType;
  }

  /** The pending children, and the path down to `level`, are pinned only on the slow path. */
  #allocate(type: ObjectType, level: number): Ref {
    const { memory } = this;
    const node = tryAllocate(memory.words, type);
    if (node !== NULL) return node;
    for (let i = 0; i <= level; i++) memory.keep(this.#path[i] as Ref);
    for (let i = 0; i < this.#pendingCount; i++) memory.keep(this.#pending[i] as Ref);
    memory.moves.isEditing = true;
    try {
      return memory.allocate(type);
    } finally {
      memory.moves.isEditing = false;
    }
  }

  /** A node over a range of entries, shared out evenly among children that hold at most `span` each. */
  #build(entries: SortedEntries, from: number, to: number, span: number, owner: Owner): Ref {
    const { stack } = this.memory;
    const base = stack.depth;
    const count = Math.ceil((to - from) / span);
    const startOf = (slot: number): number => from + Math.floor(((to - from) * slot) / count);
    for (let slot = 0; span > 1 && slot < count; slot++) {
      stack.push(this.#build(entries, startOf(slot), startOf(slot + 1), span / BUILT_CHILDREN, owner));
    }
    const node = this.memory.allocate(span > 1 ? this.branchType : this.leafType);
    this.begin(node, count, owner.epoch);
    for (let slot = 0; slot < count; slot++) {
      const child = span > 1 ? stack.get(base + slot) : entries.entryAt(from + slot);
      this.set(node, slot, child, entries.rankAt(startOf(slot)));
    }
    if (span > 1) this.setSize(node, to - from);
    stack.unwind(base);
    return node;
  }
}
