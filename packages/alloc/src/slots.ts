import type { Page, PageTable, Pages } from "@catalpa/pages";
import { PageField, Paging } from "@catalpa/pages/layout";
import { Cursor, Poison, Run } from "./layout.js";
import type { Ref } from "./mutator.js";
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

  /** Gives an empty page to a size class. It calls nothing, so an overflow of JavaScript's stack cannot stop it halfway. */
  format(page: Page, sizeClass: number): void {
    const words = this.#words;
    const descriptor = this.#table.descriptorOrigin + (page << Paging.DescriptorShift);
    const slotBytes = SLOT_BYTES[sizeClass];
    if (words[descriptor + PageField.SlotBytes] === slotBytes) return;
    words[descriptor + PageField.SizeClass] = sizeClass;
    words[descriptor + PageField.SlotBytes] = slotBytes;
    words[descriptor + PageField.SlotCount] = (this.#table.pageBytes / slotBytes) | 0;
    words[descriptor + PageField.SlotReciprocal] = (((1 << Paging.ReciprocalShift) + slotBytes - 1) / slotBytes) | 0;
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
   * Threads the page's runs from slot `from` on, and makes the first of them the cursor's next. Returns false if there is
   * no free slot.
   */
  open(cursor: number, page: Page, from: number): boolean {
    const words = this.#words;
    const table = this.#table;
    const pageStart = table.startOf(page);
    const slotBytes = table.get(page, PageField.SlotBytes);
    const count = table.get(page, PageField.SlotCount);
    const bitmap = table.bitmapOf(page);
    // From the last slot down, so that each run is linked to the one that was found before it.
    let next = 0;
    let first = -1;
    let end = 0;
    let above = 0;
    for (let word = (count - 1) >> Paging.BitmapWordShift; word >= -1; word--) {
      const low = word << Paging.BitmapWordShift;
      let free = low + BIT_MASK < from ? 0 : ~words[bitmap + word];
      if (count - low <= BIT_MASK) free &= ~(-1 << (count - low));
      if (low < from) free &= -1 << (from - low);
      // A bit for each slot that differs from the one above it.
      let edges = free ^ ((free >>> 1) | (above << BIT_MASK));
      above = free & 1;
      while (edges !== 0) {
        const bit = BIT_MASK - Math.clz32(edges);
        const offset = (low + bit + 1) * slotBytes;
        edges ^= 1 << bit;
        if (end === 0) {
          end = offset;
        } else {
          words[(pageStart + offset) >>> 2] = (next << Run.NextShift) | end | Run.Tag;
          first = offset;
          next = offset >>> 2;
          end = 0;
        }
      }
    }
    if (first < 0) return false;
    words[cursor + Cursor.Page] = page;
    words[cursor + Cursor.NextRun] = pageStart + first;
    return true;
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

  /** The first old slot from `slot` on, or else the page's number of slots. */
  nextOld(page: Page, slot: number): number {
    return this.#find(page, slot, this.#table.get(page, PageField.SlotCount), true);
  }

  /** The same for a slot that is not old. */
  nextFree(page: Page, slot: number): number {
    return this.#find(page, slot, this.#table.get(page, PageField.SlotCount), false);
  }

  addressOf(page: Page, slot: number): Ref {
    return ((this.#table.startOf(page) + slot * this.#table.get(page, PageField.SlotBytes)) | 0) as Ref;
  }

  /** Copies an object, header and all, into a free slot of a page of its size, which it marks as old. */
  copyTo(ref: Ref, page: Page, slot: number): Ref {
    const words = this.#words;
    const copy = this.addressOf(page, slot);
    const count = this.#table.get(page, PageField.SlotBytes) >>> 2;
    for (let i = 0, from = ref >>> 2, to = copy >>> 2; i < count; i++) words[to + i] = words[from + i];
    this.flip(page, slot);
    return copy;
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
