import { NULL, type Null, type Ref, type Space } from "@catalpa/alloc";
import { Header } from "@catalpa/alloc/layout";
import type { RootChanges, RootSource } from "@catalpa/roots";

/** In place of a word that must be looked up again, though it may be the same. Any rare number would do. */
const UNSETTLED = -0x7ffffffd;
/** Comparing a block takes about as long as looking up this many words. */
const BLOCK_STEPS = 16;

/**
 * What is known of a block of words, which is made when the first of them holds something.
 *
 * ```
 *  ┌──────────────────────────┬───────────────────────────┬─────────────────────────────────┐
 *  │ each word, as last seen  │ the object it points into │ the one that it points just past │
 *  └──────────────────────────┴───────────────────────────┴─────────────────────────────────┘
 * ```
 *
 * Invariant: what is seen is 0 for a word that holds nothing, and the word itself only if no new object could be meant by it.
 */
enum Block {
  Words = 1024,
  Inside = 1024,
  Before = 2048,
  Size = 3072,
}

/** Blocks are cut from buffers of this many. */
const BLOCKS_PER_BUFFER = 64;

/** A stretch of the memory whose words are conservative roots. */
export interface WatchedRange {
  /** It may differ at each flip, as a stack pointer does. */
  start(): number;
  readonly end: number;
  /** Whether a word that points just past the end of an object keeps it too. */
  readonly keepsPastEnd: boolean;
}

/**
 * The roots in a guest's stack or data. With no barrier it has to read every word at each flip, but it only compares them with
 * those of the last. One that is the same keeps its count, and costs the collection nothing more. If many have changed, the flip
 * copies the rest, and slices look them up. Blocks are numbered from the end, where a stack changes least.
 */
export class WatchedWords implements RootSource {
  readonly #space: Space;
  readonly #range: WatchedRange;
  readonly #blocks: (Int32Array | undefined)[] = [];
  readonly #spare: Int32Array[] = [];
  /** The words of the last flip, and the index just past their end in that array. It is the memory itself only during the flip. */
  #words: Int32Array;
  #end: number = 0;
  #length: number = 0;
  #copy: Int32Array = new Int32Array(0);
  /** The blocks that are still to be compared with those words. */
  #next: number = 0;
  #count: number = 0;

  constructor(space: Space, range: WatchedRange) {
    this.#space = space;
    this.#range = range;
    this.#words = space.words;
  }

  get stepsLeft(): number {
    return (this.#count - this.#next) * Block.Words;
  }

  update(changes: RootChanges, maxSteps: number): void {
    const { words } = this.#space;
    const end = this.#range.end >>> 2;
    const length = Math.max(0, end - (this.#range.start() >>> 2));
    // A flip that the verifier has stopped may have left some.
    this.#count = Math.max(
      this.stepsLeft > 0 ? this.#count : 0,
      Math.ceil(Math.max(length, this.#length) / Block.Words),
    );
    [this.#words, this.#end, this.#length, this.#next] = [words, end, length, 0];
    for (let steps = 0; this.#next < this.#count && steps < maxSteps;) steps += this.#compare(this.#next++, changes);
    const passed = this.#next * Block.Words;
    if (passed >= length) return;
    if (this.#copy.length < length - passed) this.#copy = newWords(2 * (length - passed));
    this.#copy.set(words.subarray(end - length, end - passed));
    [this.#words, this.#end] = [this.#copy, length];
  }

  updateSome(changes: RootChanges, maxSteps: number): number {
    let steps = 0;
    while (this.#next < this.#count && steps < maxSteps) steps += BLOCK_STEPS + this.#compare(this.#next++, changes);
    return steps;
  }

  forEachHeld(visit: (ref: Ref) => void): void {
    for (const block of this.#blocks) {
      for (let at: number = Block.Inside; block && at < Block.Size; at++)
        if (block[at] !== NULL) visit(block[at] as Ref);
    }
  }

  forEachWaiting(visit: (ref: Ref) => void): void {
    for (let i = this.#next * Block.Words; i < this.#length; i++) {
      const word = this.#words[this.#end - 1 - i];
      const inside = this.#objectAt(word);
      for (const ref of [inside, this.#mayBeEnd(word, inside) ? this.#objectAt((word & ~3) - 1) : NULL])
        if (ref !== NULL) visit(ref);
    }
  }

  /** Returns how many words it has looked up. */
  #compare(number: number, changes: RootChanges): number {
    const { table, pool } = this.#space.pages;
    const heapStart = table.startOf(table.firstPage) | 0;
    const heapBytes = pool.mappedPages * table.pageBytes + 4;
    const words = this.#words;
    const last = this.#end - 1 - number * Block.Words;
    const count = Math.max(0, Math.min(Block.Words, this.#length - number * Block.Words));
    let block = this.#blocks[number];
    if (!block && !hasAny(words, last + 1 - count, last + 1, heapStart, heapBytes)) return 0;
    block ??= this.#addBlock(number);
    let steps = 0;
    for (let i = 0; i < Block.Words; i++) {
      const word = i < count ? words[(last - i) | 0] : NULL;
      if (word === block[i] || (block[i] === 0 && (word - heapStart) >>> 0 >= heapBytes)) continue;
      this.#lookUp(block, i, word, changes);
      steps++;
    }
    if (count === 0) this.#spare.push(block);
    if (count === 0) this.#blocks[number] = undefined;
    return steps;
  }

  #lookUp(block: Int32Array, index: number, word: number, changes: RootChanges): void {
    const inside = this.#objectAt(word);
    const mayBeEnd = this.#mayBeEnd(word, inside);
    const before = mayBeEnd ? this.#objectAt((word & ~3) - 1) : NULL;
    hold(block, Block.Inside + index, inside, changes);
    hold(block, Block.Before + index, before, changes);
    const isSettled = inside !== NULL && (!mayBeEnd || before !== NULL);
    block[index] = isSettled ? word : (inside | before) === NULL ? 0 : UNSETTLED;
  }

  #mayBeEnd(word: number, inside: Ref | Null): boolean {
    return this.#range.keepsPastEnd && word !== NULL && (inside === NULL || inside === (word & ~3));
  }

  /** A word of the copy cannot mean an object that has been made since. */
  #objectAt(address: number): Ref | Null {
    const space = this.#space;
    const ref = address === NULL ? NULL : space.objectAt(address | 0);
    if (ref === NULL || this.#words === space.words || (space.words[ref >>> 2] & Header.TagMask) !== Header.Young)
      return ref;
    return space.frozen.holds(space.pages.table.pageOf(ref), ref) ? ref : NULL;
  }

  #addBlock(number: number): Int32Array {
    if (this.#spare.length === 0) {
      const buffer = newWords(BLOCKS_PER_BUFFER * Block.Size);
      for (let at = 0; at < buffer.length; at += Block.Size) this.#spare.push(buffer.subarray(at, at + Block.Size));
    }
    while (this.#blocks.length <= number) this.#blocks.push(undefined);
    return (this.#blocks[number] = this.#spare.pop() as Int32Array);
  }
}

/** V8 collects its own heap after so many bytes of buffers, and then walks the whole deep stack. It does not count shared ones. */
function newWords(count: number): Int32Array {
  return new Int32Array(new (globalThis.SharedArrayBuffer ?? ArrayBuffer)(count * Int32Array.BYTES_PER_ELEMENT));
}

function hold(block: Int32Array, at: number, ref: Ref | Null, changes: RootChanges): void {
  if (ref === block[at]) return;
  if (block[at] !== NULL) changes.depart(block[at] as Ref);
  if ((block[at] = ref) !== NULL) changes.add(ref as Ref);
}

/** Whether any of some words lies in a range. Most static data is zeros and small numbers, which one test tells for four. */
function hasAny(words: Int32Array, from: number, to: number, start: number, bytes: number): boolean {
  for (; from + 4 <= to; from = (from + 4) | 0) {
    if ((words[from] | words[from + 1] | words[from + 2] | words[from + 3]) >>> 0 >= start >>> 0) break;
  }
  for (; from < to; from++) if ((words[from] - start) >>> 0 < bytes) return true;
  return false;
}
