import type { Page, PageTable, Pages } from "@catalpa/pages";
import { PageField, Paging } from "@catalpa/pages/layout";
import { Cursor, Poison, Run } from "./layout.js";
import { SLOT_BYTES } from "./size-classes.js";

const BIT_MASK = (1 << Paging.BitmapWordShift) - 1;

/**
 * A page seen as slots of one size class: its bitmap of old slots, and its free list.
 *
 * A free list holds runs of slots, in address order, and allocation bumps through a run. It is threaded from the bitmap
 * when a cursor opens the page, so nothing ever sweeps the objects of a page.
 */
export class Slots {
  readonly #words: Int32Array;
  readonly #table: PageTable;

  constructor(pages: Pages) {
    this.#words = pages.memory.words;
    this.#table = pages.table;
  }

  /** Gives an empty page to a size class. */
  format(page: Page, sizeClass: number): void {
    const table = this.#table;
    const slotBytes = SLOT_BYTES[sizeClass];
    if (table.get(page, PageField.SlotBytes) === slotBytes) return;
    table.set(page, PageField.SizeClass, sizeClass);
    table.set(page, PageField.SlotBytes, slotBytes);
    table.set(page, PageField.SlotCount, Math.floor(table.pageBytes / slotBytes));
    table.set(page, PageField.SlotReciprocal, Math.ceil((1 << Paging.ReciprocalShift) / slotBytes));
  }

  /** The number of the slot that starts at `address`. */
  numberOf(page: Page, address: number): number {
    return (this.#table.offsetOf(address) * this.#table.get(page, PageField.SlotReciprocal)) >>> Paging.ReciprocalShift;
  }

  isOld(page: Page, slot: number): boolean {
    return (this.#words[this.#table.bitmapOf(page) + (slot >>> Paging.BitmapWordShift)] & (1 << slot)) !== 0;
  }

  /** Turns a young slot old, or an old slot free. */
  flip(page: Page, slot: number): void {
    this.#words[this.#table.bitmapOf(page) + (slot >>> Paging.BitmapWordShift)] ^= 1 << slot;
  }

  /** Marks the page's first `count` slots as old. */
  markOld(page: Page, count: number): void {
    const bitmap = this.#table.bitmapOf(page);
    const whole = count >>> Paging.BitmapWordShift;
    for (let i = 0; i < whole; i++) this.#words[bitmap + i] = -1;
    if (count & BIT_MASK) this.#words[bitmap + whole] |= ~(-1 << count);
  }

  /** How many of the page's slots are marked as old. */
  countOld(page: Page): number {
    const bitmap = this.#table.bitmapOf(page);
    const end = bitmap + ((this.#table.get(page, PageField.SlotCount) + BIT_MASK) >>> Paging.BitmapWordShift);
    let count = 0;
    for (let i = bitmap; i < end; i++) {
      let bits = this.#words[i];
      bits = (bits - ((bits >>> 1) & 0x55555555)) | 0;
      bits = (bits & 0x33333333) + ((bits >>> 2) & 0x33333333);
      count += Math.imul((bits + (bits >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
    }
    return count;
  }

  /**
   * Puts `cursor` on the page's first run at or after slot `from`, and threads the later runs. No run is longer than
   * `maxRunSlots`. Returns false if there is no free slot.
   */
  open(cursor: number, page: Page, from: number, maxRunSlots: number): boolean {
    const words = this.#words;
    const table = this.#table;
    const pageStart = table.startOf(page);
    const slotBytes = table.get(page, PageField.SlotBytes);
    const count = table.get(page, PageField.SlotCount);
    const isEmpty = table.get(page, PageField.UsedSlots) === 0;
    let first = isEmpty ? from : this.#find(page, from, count, false);
    if (first === count) return false;

    words[cursor + Cursor.Page] = page;
    words[cursor + Cursor.NextRun] = pageStart + first * slotBytes;
    while (first < count) {
      const bound = Math.min(count, first + maxRunSlots);
      const end = isEmpty ? bound : this.#find(page, first, bound, true);
      const next = isEmpty ? end : this.#find(page, end, count, false);
      const link = next === count ? 0 : (next * slotBytes) >>> 2;
      words[(pageStart + first * slotBytes) >>> 2] = (link << Run.NextShift) | (end * slotBytes) | Run.Tag;
      first = next;
    }
    return this.advance(cursor);
  }

  /** Moves `cursor` to the next run of its page. Returns false if there is none. */
  advance(cursor: number): boolean {
    const words = this.#words;
    const run = words[cursor + Cursor.NextRun];
    if (run === 0) return false;
    const pageStart = this.#table.startOf(words[cursor + Cursor.Page]);
    const link = words[run >>> 2];
    const next = link >>> Run.NextShift;
    words[cursor + Cursor.Next] = run;
    words[cursor + Cursor.Limit] = pageStart + (link & Run.EndMask);
    words[cursor + Cursor.NextRun] = next === 0 ? 0 : pageStart + (next << 2);
    return true;
  }

  /** Makes what is left of the cursor's run its next run. */
  retreat(cursor: number): void {
    const words = this.#words;
    const rest = words[cursor + Cursor.Next];
    const limit = words[cursor + Cursor.Limit];
    if (rest === limit) return;
    const link = this.#table.offsetOf(words[cursor + Cursor.NextRun]) >>> 2;
    const end = limit - this.#table.startOf(words[cursor + Cursor.Page]);
    words[rest >>> 2] = (link << Run.NextShift) | end | Run.Tag;
    words[cursor + Cursor.NextRun] = rest;
    words[cursor + Cursor.Limit] = rest;
  }

  /** Leaves `cursor` with no room and no further run. */
  close(cursor: number): void {
    this.#words[cursor + Cursor.Next] = 0;
    this.#words[cursor + Cursor.Limit] = 0;
    this.#words[cursor + Cursor.NextRun] = 0;
  }

  /** Overwrites every slot of the page that is not old. */
  poison(page: Page): void {
    const start = this.#table.startOf(page) >>> 2;
    const slotWords = this.#table.get(page, PageField.SlotBytes) >>> 2;
    const count = this.#table.get(page, PageField.SlotCount);
    for (let first = this.#find(page, 0, count, false); first < count;) {
      const end = this.#find(page, first, count, true);
      this.#words.fill(Poison.Word, start + first * slotWords, start + end * slotWords);
      first = this.#find(page, end, count, false);
    }
  }

  /** The first slot from `slot` that is old, or that is not, or else `bound`. */
  #find(page: Page, slot: number, bound: number, old: boolean): number {
    const bitmap = this.#table.bitmapOf(page);
    const invert = old ? 0 : -1;
    for (; slot < bound; slot = (slot | BIT_MASK) + 1) {
      const bits = (this.#words[bitmap + (slot >>> Paging.BitmapWordShift)] ^ invert) >> slot;
      if (bits !== 0) return Math.min(bound, slot + 31 - Math.clz32(bits & (~bits + 1)));
    }
    return bound;
  }
}
