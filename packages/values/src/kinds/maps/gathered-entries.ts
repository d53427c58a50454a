import { type Handle, NULL, type ObjectType, type Ref } from "@catalpa/alloc";
import type { Runtime } from "../../contract/codec.js";
import { HASH_START, mixWord } from "../../memory/hashing.js";
import { fieldsOf } from "../../memory/memory.js";
import type { SortedEntries } from "../../trees/key-tree.js";
import { type Entries, EntryField } from "./entries.js";
import { flatEntriesOn } from "./flat-entries.js";
import { sortKeys } from "./key-sort.js";
import { lineUp } from "./line-up.js";

const BLOCK_ENTRIES = 64;
/** Keys that come again are looked for at this many entries, and whenever they have doubled. */
const FIRST_CAPACITY = 256;
/** The entries are gathered anew if no more than this share of them are distinct. */
const MAX_DISTINCT_SHARE = 0.75;
/** Of n entries, this times √n are sampled. If only `MAX_DISTINCT_SHARE` of the entries are distinct, the sample has about 16 repeats. */
const SAMPLE_FACTOR = 8;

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

  /** The last entry of each key, in their order. They are valid until `release`. */
  finish(): SortedEntries {
    if (this.#count % BLOCK_ENTRIES > 0) this.#closeBlock(this.#count % BLOCK_ENTRIES);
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

  /** @param indices Those that take part. Default: all. */
  #sort(
    indices: Int32Array = new Int32Array(this.#count).map((_, i) => i),
  ): SortedEntries & { readonly order: Int32Array } {
    const [blocks, entries, ranks] = [this.#blocks, this.#entries, this.#ranks.subarray(0, this.#count)];
    const entryOf = (index: number): Ref => this.#entryIn(blocks, index);
    const order = sortKeys(indices, {
      codec: entries.key,
      isSorted: entries.isSorted,
      ranks,
      keyAt: (index) => entries.partOf(entryOf(index), EntryField.Key),
      compare: (a, b) => entries.compareKeys(entryOf(a), entryOf(b)),
    });
    const sortedRanks = order.map((index) => ranks[index]);
    return {
      length: order.length,
      order,
      entryAt: (index) => entryOf(order[index]),
      rankAt: (index) => sortedRanks[index],
    };
  }

  #sampleHasRepeats(): boolean {
    const [sample, share] = [[] as number[], SAMPLE_FACTOR / Math.sqrt(this.#count)];
    for (let i = 0; i < this.#count; i++)
      if (mixWord(mixWord(HASH_START, i), i) >>> 0 < share * 2 ** 32) sample.push(i);
    return this.#sort(Int32Array.from(sample)).length < sample.length;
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
    const distinct = this.#isInOrder || !this.#sampleHasRepeats() ? undefined : this.#sort();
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
