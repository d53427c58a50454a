import { PageField, Paging } from "./layout.js";

/** A page is known by its number: its address divided by the page size. */
export type Page = number;

/** The bytes of descriptor and bitmaps that the table holds for each page. */
export function tableBytesPerPage(pageBytes: number, bitmaps: number): number {
  return (4 << Paging.DescriptorShift) + (bitmaps * (pageBytes >>> Paging.MinSlotShift)) / 8;
}

/**
 * Each page's descriptor, and its bitmap of old slots. Both lie apart from the pages, so that keeping accounts touches
 * no object. The bitmap of an empty page is all zeros.
 *
 * Pages can be put on doubly linked lists, one list at a time. A list is known by the word that holds its first page.
 */
export class PageTable {
  /** log2 of the page size. @internal */
  readonly pageShift: number;
  /** log2 of the words in a bitmap. @internal */
  readonly bitmapShift: number;
  /** The words at which the descriptor and the bitmap of page 0 would start. They may be negative. @internal */
  readonly descriptorOrigin: number;
  /** @internal */
  readonly bitmapOrigin: number;
  /**
   * The same for a second array of bitmaps, which only a shared memory has: the slots that a worker has freed.
   * @internal
   */
  readonly freedBitmapOrigin: number;
  readonly #words: Int32Array;

  /** @internal */
  constructor(
    words: Int32Array,
    readonly pageBytes: number,
    /** @internal */
    readonly firstPage: Page,
    /** @internal */
    readonly capacity: number,
    tableWord: number,
  ) {
    this.#words = words;
    this.pageShift = 31 - Math.clz32(pageBytes);
    this.bitmapShift = this.pageShift - Paging.MinSlotShift - Paging.BitmapWordShift;
    this.descriptorOrigin = tableWord - (firstPage << Paging.DescriptorShift);
    this.bitmapOrigin = tableWord + (capacity << Paging.DescriptorShift) - (firstPage << this.bitmapShift);
    this.freedBitmapOrigin = this.bitmapOrigin + (capacity << this.bitmapShift);
  }

  pageOf(address: number): Page {
    return address >>> this.pageShift;
  }

  /** The page's first address, as a signed 32-bit integer like every address in the heap. */
  startOf(page: Page): number {
    return page << this.pageShift;
  }

  /** @internal */
  offsetOf(address: number): number {
    return address & (this.pageBytes - 1);
  }

  /** @internal */
  get(page: Page, field: PageField): number {
    return this.#words[this.descriptorOrigin + (page << Paging.DescriptorShift) + field];
  }

  /** @internal */
  set(page: Page, field: PageField, value: number): void {
    this.#words[this.descriptorOrigin + (page << Paging.DescriptorShift) + field] = value;
  }

  /** The first word of the page's bitmap. Slot `n` is bit `n % 32` of word `n / 32`. @internal */
  bitmapOf(page: Page): number {
    return this.bitmapOrigin + (page << this.bitmapShift);
  }

  /** Writes `word` all over the page. @internal */
  fill(page: Page, word: number): void {
    const start = this.startOf(page) >>> 2;
    this.#words.fill(word, start, start + (this.pageBytes >>> 2));
  }

  /** Puts a page that is on no list at the front of `list`. @internal */
  link(page: Page, list: number): void {
    const first = this.#words[list];
    this.set(page, PageField.List, list);
    this.set(page, PageField.Previous, Paging.None);
    this.set(page, PageField.Next, first);
    if (first !== Paging.None) this.set(first, PageField.Previous, page);
    this.#words[list] = page;
  }

  /** Takes a page off its list, if it is on one. @internal */
  unlink(page: Page): void {
    const list = this.get(page, PageField.List);
    if (list === 0) return;
    const previous = this.get(page, PageField.Previous);
    const next = this.get(page, PageField.Next);
    if (previous === Paging.None) this.#words[list] = next;
    else this.set(previous, PageField.Next, next);
    if (next !== Paging.None) this.set(next, PageField.Previous, previous);
    this.set(page, PageField.List, 0);
  }
}
