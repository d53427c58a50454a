import type { Core } from "./core.generated.js";
import { type PageField, Paging } from "./layout.js";

/** A page is known by its number: its address divided by the page size. */
export type Page = number;

/** The bytes of descriptor and bitmaps that the table holds for each page. */
export function tableBytesPerPage(pageBytes: number, bitmaps: number): number {
  return (4 << Paging.DescriptorShift) + (bitmaps * (pageBytes >>> Paging.MinSlotShift)) / 8;
}

/** Each page's descriptor, and its bitmap of old slots. */
export class PageTable {
  readonly pageBytes: number;
  readonly #words: Int32Array;
  readonly #pageShift: number;
  /** The word at which the descriptor of page 0 would start. It may be negative. */
  readonly #origin: number;

  /** @internal */
  constructor(words: Int32Array, { pageShift, firstPage, descriptorOf }: Core) {
    this.pageBytes = 1 << pageShift;
    this.#words = words;
    this.#pageShift = pageShift;
    this.#origin = (descriptorOf(firstPage) >>> 2) - (firstPage << Paging.DescriptorShift);
  }

  pageOf(address: number): Page {
    return address >>> this.#pageShift;
  }

  /** The page's first address, as a signed 32-bit integer like every address in the heap. */
  startOf(page: Page): number {
    return page << this.#pageShift;
  }

  /** @internal */
  get(page: Page, field: PageField): number {
    return this.#words[this.#origin + (page << Paging.DescriptorShift) + field];
  }
}
