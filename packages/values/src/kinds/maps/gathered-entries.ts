import { type Handle, NULL, type ObjectType, type Ref } from "@catalpa/alloc";
import type { Runtime } from "../../contract/codec.js";
import { fieldsOf } from "../../memory/memory.js";
import type { SortedEntries } from "../../trees/key-tree.js";
import type { Entries } from "./entries.js";
import { flatEntriesOn } from "./flat-entries.js";
import { lineUp } from "./line-up.js";

const BLOCK_ENTRIES = 64;
/** Keys that come again are looked for at this many entries, and whenever they have doubled. */
const FIRST_CAPACITY = 256;
/** The entries are gathered anew if no more than this share of them are distinct. */
const MAX_DISTINCT_SHARE = 0.75;
const DIGIT_BITS = 8;
const DIGIT_MASK = (1 << DIGIT_BITS) - 1;

/** The indices of signed ranks in the order of those ranks, and the ranks in that order. It is a stable radix sort. */
function sortByRank(unsorted: Int32Array): [order: Int32Array, ranks: Int32Array] {
  const { length } = unsorted;
  let [ranks, nextRanks] = [unsorted.slice(), new Int32Array(length)];
  let [order, nextOrder] = [new Int32Array(length), new Int32Array(length)];
  for (let i = 0; i < length; i++) order[i] = i;
  for (let shift = 0; shift < 32; shift += DIGIT_BITS) {
    const starts = new Int32Array(DIGIT_MASK + 2);
    const digitOf = (rank: number): number => ((rank ^ (1 << 31)) >>> shift) & DIGIT_MASK;
    for (let i = 0; i < length; i++) starts[digitOf(ranks[i]) + 1]++;
    for (let digit = 0; digit < DIGIT_MASK; digit++) starts[digit + 1] += starts[digit];
    for (let i = 0; i < length; i++) {
      const to = starts[digitOf(ranks[i])]++;
      nextRanks[to] = ranks[i];
      nextOrder[to] = order[i];
    }
    [ranks, nextRanks, order, nextOrder] = [nextRanks, ranks, nextOrder, order];
  }
  return [order, ranks];
}

/**
 * Entries that wait for their tree. They are in blocks that handles hold, but for the last few, which are on top of the stack.
 * An input that gives the same keys again and again takes room for about twice its distinct ones.
 */
export class GatheredEntries {
  readonly #entries: Entries;
  readonly #runtime: Runtime;
  readonly #blockType: ObjectType;
  #blocks: Handle<Ref>[] = [];
  #ranks: Int32Array = new Int32Array(FIRST_CAPACITY);
  #count: number = 0;
  /** Whether each key so far has come after the one before, as those of a file or of another store do. */
  #isInOrder: boolean = true;

  constructor(entries: Entries) {
    this.#entries = entries;
    this.#runtime = entries.key.runtime;
    this.#blockType = entries.key.memory.define({ name: "Entries", refs: BLOCK_ENTRIES, words: 0, count: 0, tag: 0 });
  }

  add(entry: Ref, rank: number): void {
    if (this.#isInOrder && this.#count > 0) {
      this.#isInOrder = (this.#ranks[this.#count - 1] - rank || this.#entries.compareKeys(this.#last, entry)) < 0;
    }
    this.#append(entry, rank);
    if (this.#count === this.#ranks.length) this.#makeRoom();
  }

  /** Takes the last few off the stack, so that others may use it until `resume`. */
  suspend(): void {
    if (this.#count % BLOCK_ENTRIES > 0) this.#closeBlock(this.#count % BLOCK_ENTRIES);
  }

  resume(): void {
    const count = this.#count % BLOCK_ENTRIES;
    for (let i = this.#count - count; i < this.#count; i++) this.#runtime.memory.keep(this.#entryIn(this.#blocks, i));
    if (count > 0) this.#runtime.release(this.#blocks.pop() as Handle<Ref>);
  }

  /** The last entry of each key, in their order. They are valid until `release`. */
  finish(): SortedEntries {
    this.suspend();
    if (this.#isInOrder) {
      const [blocks, ranks] = [this.#blocks, this.#ranks];
      return { length: this.#count, entryAt: (index) => this.#entryIn(blocks, index), rankAt: (index) => ranks[index] };
    }
    const sorted = this.#sort();
    const addresses = new Int32Array(this.#count);
    for (let i = 0; i < addresses.length; i++) addresses[i] = this.#entryIn(this.#blocks, i);
    lineUp(this.#runtime.once(flatEntriesOn), addresses, sorted.order);
    return sorted;
  }

  release(): void {
    for (const block of this.#blocks.splice(0)) this.#runtime.release(block);
  }

  get #last(): Ref {
    const { stack } = this.#runtime.memory;
    return this.#count % BLOCK_ENTRIES > 0
      ? (stack.get(stack.depth - 1) as Ref)
      : this.#entryIn(this.#blocks, this.#count - 1);
  }

  #entryIn(blocks: readonly Handle<Ref>[], index: number): Ref {
    return this.#runtime.memory.childOf(this.#runtime.get(blocks[(index / BLOCK_ENTRIES) | 0]), index % BLOCK_ENTRIES);
  }

  #sort(): SortedEntries & { readonly order: Int32Array } {
    const blocks = this.#blocks;
    const entryOf = (index: number): Ref => this.#entryIn(blocks, index);
    const compare = (a: number, b: number): number => this.#entries.compareKeys(entryOf(a), entryOf(b));

    const [order, ranks] = sortByRank(this.#ranks.subarray(0, this.#count));
    let length = 0;
    for (let start = 0, end = 1; start < order.length; start = end++) {
      while (end < order.length && ranks[end] === ranks[start]) end++;
      if (end - start > 1) order.subarray(start, end).sort((a, b) => compare(a, b) || a - b);
      for (let i = start; i < end; i++) {
        if (i + 1 < end && compare(order[i], order[i + 1]) === 0) continue;
        ranks[length] = ranks[i];
        order[length++] = order[i];
      }
    }
    return {
      length,
      order: order.subarray(0, length),
      entryAt: (index) => entryOf(order[index]),
      rankAt: (index) => ranks[index],
    };
  }

  #append(entry: Ref, rank: number): void {
    this.#runtime.memory.keep(entry);
    this.#ranks[this.#count++] = rank;
    if (this.#count % BLOCK_ENTRIES === 0) this.#closeBlock(BLOCK_ENTRIES);
  }

  #closeBlock(count: number): void {
    const { handles, memory } = this.#runtime;
    const { stack, words } = memory;
    const base = stack.depth - count;
    const block = memory.allocate(this.#blockType);
    for (let i = 0; i < BLOCK_ENTRIES; i++) words[fieldsOf(block) + i] = i < count ? stack.get(base + i) : NULL;
    stack.unwind(base);
    this.#blocks.push(handles.create(block));
  }

  /** Makes room for more ranks, by dropping the entries that later ones have replaced, or else by doubling it. */
  #makeRoom(): void {
    const distinct = this.#isInOrder ? undefined : this.#sort();
    if (!distinct || distinct.length > MAX_DISTINCT_SHARE * this.#count) {
      const ranks = new Int32Array(2 * this.#count);
      ranks.set(this.#ranks);
      this.#ranks = ranks;
      return;
    }
    const before = this.#blocks;
    this.#blocks = [];
    this.#count = 0;
    try {
      for (let i = 0; i < distinct.length; i++) this.#append(distinct.entryAt(i), distinct.rankAt(i));
    } finally {
      for (const block of before) this.#runtime.release(block);
    }
  }
}
