import type { PageTable, Pages } from "@catalpa/pages";
import { PageField } from "@catalpa/pages/layout";
import { Header, Spill } from "./layout.js";
import type { Ref } from "./mutator.js";

/**
 * The reference counts of old objects. A count is the object's references from old objects, plus its counted handles,
 * plus one if it was a root at the last collection. It is exact however large: what a header cannot hold is spilled.
 *
 * Invariant: the count in the header of an object that is not queued is at least 1 between collections.
 */
export class Counts {
  /** The word that holds the first free entry of the spill table, or 0. @internal */
  readonly freeEntry: number;
  readonly #words: Int32Array;
  readonly #table: PageTable;
  #unusedEntry: number;

  /** @internal */
  constructor(pages: Pages) {
    this.#words = pages.memory.words;
    this.#table = pages.table;
    this.freeEntry = pages.tables.fixed(1);
    // Each reference takes a word of the heap, and each entry stands for Spill.Unit of them: the table cannot fill.
    this.#unusedEntry = pages.tables.growing(Math.ceil(pages.maxHeapBytes / 4 / Spill.Unit) * Spill.Words);
  }

  of(ref: Ref): number {
    const header = this.#words[ref >>> 2];
    const units = header & Header.Spilled ? this.#words[this.#entryOf(ref) + Spill.Units] : 0;
    return (header >>> Header.CountShift) + units * Spill.Unit;
  }

  increment(ref: Ref): void {
    const header = this.#words[ref >>> 2];
    if (header >>> Header.CountShift === Header.CountMax) this.#spill(ref);
    else this.#words[ref >>> 2] = header + Header.CountOne;
  }

  /** Returns whether that was the last reference. */
  decrement(ref: Ref): boolean {
    const header = this.#words[ref >>> 2];
    const last = header >>> Header.CountShift === 1;
    if (last && header & Header.Spilled) {
      this.#borrow(ref);
      return false;
    }
    this.#words[ref >>> 2] = header - Header.CountOne;
    return last;
  }

  /** Gives the spilled part of an object's count, if it has one, to the copy that has its header. @internal */
  follow(ref: Ref, copy: Ref): void {
    if ((this.#words[copy >>> 2] & Header.Spilled) === 0) return;
    const entry = this.#entryOf(ref);
    const units = this.#words[entry + Spill.Units];
    this.#words[entry + Spill.Units] = 0;
    this.#removeEntry(entry, ref);
    this.#words[this.#addEntry(copy) + Spill.Units] = units;
  }

  /** Increments a count whose header is full. */
  #spill(ref: Ref): void {
    const words = this.#words;
    const header = words[ref >>> 2];
    words[(header & Header.Spilled ? this.#entryOf(ref) : this.#addEntry(ref)) + Spill.Units]++;
    words[ref >>> 2] = (header + Header.CountOne * (1 - Spill.Unit)) | Header.Spilled;
  }

  /** Decrements a spilled count whose header is down to 1. */
  #borrow(ref: Ref): void {
    const words = this.#words;
    const entry = this.#entryOf(ref);
    words[ref >>> 2] += Header.CountOne * (Spill.Unit - 1);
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
    const entry = words[this.freeEntry] || this.#unusedEntry;
    if (entry === words[this.freeEntry]) words[this.freeEntry] = words[entry + Spill.Next];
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
    words[entry + Spill.Next] = words[this.freeEntry];
    words[this.freeEntry] = entry;
  }
}
