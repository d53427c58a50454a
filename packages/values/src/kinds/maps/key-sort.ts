// Sorts many keys with few comparisons: by their ranks, and where those are equal, by some bytes that order them further.

import type { Codec, Item, Part } from "../../contract/codec.js";
import { partsOf } from "../../contract/flat-value.js";
import type { RopeCodec } from "../texts/codec.js";

const DIGIT_BITS = 8;
const DIGIT_MASK = (1 << DIGIT_BITS) - 1;
const SIGN_BIT = 1 << 31;
/** Fewer keys than this are compared one with another, and so are those that start with so many equal bytes. */
const MIN_RADIX_KEYS = 24;
const MAX_DEPTH = 512;
const STEP_BYTES = 8;
/** A unit from this one on takes three bytes. A text ends in a 0. */
const FIRST_LONG_UNIT = 0xfe;

/** Sorts indices by the signed words that they have in a table. It is a stable radix sort. */
function sortByWords(order: Int32Array, table: Int32Array): void {
  const { length } = order;
  let [words, nextWords] = [new Int32Array(length), new Int32Array(length)];
  let [from, to]: Int32Array[] = [order, new Int32Array(length)];
  let differing = 0;
  for (let i = 0; i < length; i++) differing |= (words[i] = table[order[i]] ^ SIGN_BIT) ^ words[0];
  for (let shift = 0; shift < 32; shift += DIGIT_BITS) {
    if (((differing >>> shift) & DIGIT_MASK) === 0) continue;
    const starts = new Int32Array(DIGIT_MASK + 2);
    for (let i = 0; i < length; i++) starts[((words[i] >>> shift) & DIGIT_MASK) + 1]++;
    for (let digit = 0; digit < DIGIT_MASK; digit++) starts[digit + 1] += starts[digit];
    for (let i = 0; i < length; i++) {
      const at = starts[(words[i] >>> shift) & DIGIT_MASK]++;
      nextWords[at] = words[i];
      to[at] = from[i];
    }
    [words, nextWords, from, to] = [nextWords, words, to, from];
  }
  if (from !== order) order.set(from);
}

/** The start of a key, as bytes that never fall as keys rise. They end where a type has no such form. */
class SortBytes {
  readonly view: DataView = new DataView(new ArrayBuffer(MAX_DEPTH + 4 * STEP_BYTES));
  readonly #bytes: Uint8Array = new Uint8Array(this.view.buffer);
  #at: number = 0;
  #end: number = 0;

  /** Writes at least so many, with zeros after the last. Returns whether the key has more. */
  write(codec: Codec, key: Part, count: number): boolean {
    [this.#at, this.#end] = [0, count];
    this.#add(codec, key);
    for (let at = this.#at; at < count; at++) this.#bytes[at] = 0;
    return this.#at >= count;
  }

  /** Returns whether the next part may follow. */
  #add(codec: Codec, part: Part): boolean {
    if (this.#at >= this.#end) return false;
    if (codec.isLeaf && codec.words === 0) return this.#addText(codec as RopeCodec, part as Item);
    if (codec.isLeaf) {
      this.view.setInt32((this.#at += 4) - 4, codec.rank(part as Item) ^ SIGN_BIT);
      if (typeof part !== "number" || (codec.words === 1 && codec.name !== "f32")) return typeof part !== "bigint";
      // The rank of a float is its high word.
      this.view.setFloat64(this.#at, part || 0);
      this.view.setInt32((this.#at += 4) - 4, this.view.getInt32(this.#at) ^ (part < 0 ? -1 : 0));
      return true;
    }
    if (codec.name !== "tuple" && codec.name !== "record" && codec.name !== "custom") return false;
    for (const parts = partsOf(codec, part); parts.next();) if (!this.#add(parts.codec, parts.item)) return false;
    return true;
  }

  #addText({ rope }: RopeCodec, item: Item): boolean {
    const text =
      typeof item === "string"
        ? item
        : rope.toText(item as never, 0, Math.min(this.#end, rope.lengthOf(item as never)));
    const bytes = this.#bytes;
    let at = this.#at;
    for (let i = 0; i < text.length && at < this.#end; i++) {
      const unit = text.charCodeAt(i);
      bytes[at++] = Math.min(unit, FIRST_LONG_UNIT) + 1;
      if (unit >= FIRST_LONG_UNIT) this.view.setUint16((at += 2) - 2, unit);
    }
    bytes[at] = 0;
    this.#at = at + 1;
    return true;
  }
}

/** The keys that are to be sorted, by their indices. Asking for one allocates nothing on the heap. */
export interface UnsortedKeys {
  readonly codec: Codec;
  /** Whether keys of one rank are many and alike, as they are in a sorted map. */
  readonly isSorted: boolean;
  readonly ranks: Int32Array;
  keyAt(index: number): Part;
  compare(a: number, b: number): number;
}

/** Sorts some rising indices by rank and then by key. Returns those that are the last of their key. */
export function sortKeys(order: Int32Array, keys: UnsortedKeys): Int32Array {
  const bytes = new SortBytes();
  let [high, low]: Int32Array[] = [];
  let length = 0;

  function compareRun(run: Int32Array): void {
    if (run.length > 1) run.sort((a, b) => keys.compare(a, b) || a - b);
    for (let i = 0; i < run.length; i++)
      if (i + 1 === run.length || keys.compare(run[i], run[i + 1]) !== 0) order[length++] = run[i];
  }

  /** Goes on with each run of equal words. */
  function split(run: Int32Array, first: Int32Array, second: Int32Array, depth: number): void {
    for (let start = 0, end = 1; start < run.length; start = end++) {
      while (end < run.length && first[run[end]] === first[run[start]] && second[run[end]] === second[run[start]])
        end++;
      if (end - start === 1) order[length++] = run[start];
      else if (end - start < MIN_RADIX_KEYS || depth > MAX_DEPTH) compareRun(run.subarray(start, end));
      else sortRun(run.subarray(start, end), depth);
    }
  }

  function sortRun(run: Int32Array, depth: number): void {
    high ??= new Int32Array(keys.ranks.length);
    low ??= new Int32Array(keys.ranks.length);
    let hasMore = false;
    for (const index of run) {
      hasMore = bytes.write(keys.codec, keys.keyAt(index), depth + STEP_BYTES) || hasMore;
      high[index] = bytes.view.getInt32(depth) ^ SIGN_BIT;
      low[index] = bytes.view.getInt32(depth + 4) ^ SIGN_BIT;
    }
    sortByWords(run, low);
    sortByWords(run, high);
    split(run, high, low, hasMore ? depth + STEP_BYTES : Infinity);
  }

  sortByWords(order, keys.ranks);
  split(order, keys.ranks, keys.ranks, keys.isSorted ? 0 : Infinity);
  return order.subarray(0, length);
}
