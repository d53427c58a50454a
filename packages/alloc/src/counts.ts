import type { PageTable, Pages } from "@catalpa/pages";
import { PageField } from "@catalpa/pages/layout";
import { Header } from "./layout.js";
import type { Ref } from "./mutator.js";

/**
 * An entry of the spill table, by word offset. The entries of one page's objects form a chain from its descriptor.
 *
 * ```
 *  ┌────────┬───────┬──────┐
 *  │ object │ units │ next │   count = the header's count + units × SPILL_UNIT
 *  └────────┴───────┴──────┘
 * ```
 */
enum Spill {
  Object = 0,
  Units = 1,
  Next = 2,
  Words = 3,
}

/** Half of a header's range, so that a count which hovers at either end does not spill and borrow in turn. */
const SPILL_UNIT = (Header.CountMax + 1) / 2;

/**
 * The reference counts of old objects. A count is the object's references from old objects, plus its counted handles,
 * plus one if it was a root at the last collection. It is exact however large: what a header cannot hold is spilled.
 *
 * Invariant: the count in the header of an object that is not queued is at least 1 between collections.
 */
export class Counts {
  readonly #words: Int32Array;
  readonly #table: PageTable;
  #unusedEntry: number;
  #freeEntry: number = 0;

  constructor(pages: Pages) {
    this.#words = pages.memory.words;
    this.#table = pages.table;
    // Each reference takes a word of the heap, and each entry stands for SPILL_UNIT of them: the table cannot fill.
    this.#unusedEntry = pages.tables.growing(Math.ceil(pages.maxHeapBytes / 4 / SPILL_UNIT) * Spill.Words);
  }

  of(ref: Ref): number {
    const header = this.#words[ref >>> 2];
    const units = header & Header.Spilled ? this.#words[this.#entryOf(ref) + Spill.Units] : 0;
    return (header >>> Header.CountShift) + units * SPILL_UNIT;
  }

  increment(ref: Ref): void {
    const header = this.#words[ref >>> 2];
    if (header >>> Header.CountShift === Header.CountMax) this.spill(ref);
    else this.#words[ref >>> 2] = header + Header.CountOne;
  }

  /** Returns whether that was the last reference. */
  decrement(ref: Ref): boolean {
    const header = this.#words[ref >>> 2];
    const last = header >>> Header.CountShift === 1;
    if (last && header & Header.Spilled) {
      this.borrow(ref);
      return false;
    }
    this.#words[ref >>> 2] = header - Header.CountOne;
    return last;
  }

  /** Increments a count whose header is full. */
  spill(ref: Ref): void {
    const words = this.#words;
    const header = words[ref >>> 2];
    words[(header & Header.Spilled ? this.#entryOf(ref) : this.#addEntry(ref)) + Spill.Units]++;
    words[ref >>> 2] = (header + Header.CountOne * (1 - SPILL_UNIT)) | Header.Spilled;
  }

  /** Decrements a spilled count whose header is down to 1. */
  borrow(ref: Ref): void {
    const words = this.#words;
    const entry = this.#entryOf(ref);
    words[ref >>> 2] += Header.CountOne * (SPILL_UNIT - 1);
    if (--words[entry + Spill.Units] > 0) return;
    words[ref >>> 2] &= ~Header.Spilled;
    this.#removeEntry(entry, ref);
  }

  #entryOf(ref: Ref): number {
    let entry = this.#table.get(this.#table.pageOf(ref), PageField.FirstSpill);
    while (entry !== 0 && this.#words[entry + Spill.Object] !== ref) entry = this.#words[entry + Spill.Next];
    return entry;
  }

  #addEntry(ref: Ref): number {
    const words = this.#words;
    const page = this.#table.pageOf(ref);
    const entry = this.#freeEntry || this.#unusedEntry;
    if (entry === this.#freeEntry) this.#freeEntry = words[entry + Spill.Next];
    else this.#unusedEntry += Spill.Words;
    words[entry + Spill.Object] = ref;
    words[entry + Spill.Next] = this.#table.get(page, PageField.FirstSpill);
    this.#table.set(page, PageField.FirstSpill, entry);
    return entry;
  }

  #removeEntry(entry: number, ref: Ref): void {
    const words = this.#words;
    const page = this.#table.pageOf(ref);
    let before = this.#table.get(page, PageField.FirstSpill);
    if (before === entry) {
      this.#table.set(page, PageField.FirstSpill, words[entry + Spill.Next]);
    } else {
      while (words[before + Spill.Next] !== entry) before = words[before + Spill.Next];
      words[before + Spill.Next] = words[entry + Spill.Next];
    }
    words[entry + Spill.Next] = this.#freeEntry;
    this.#freeEntry = entry;
  }
}
