import type { Page, PageTable } from "@catalpa/pages";
import { PageField, Paging } from "@catalpa/pages/layout";

const INITIAL_NUMBERS = 16;

/**
 * Where the pages of handles lie. A handle knows its page by a number and not by its address, so the page can move.
 *
 * ```
 *  31                 page shift              0
 *  ┌───────────────────────┬──────────────────┐
 *  │ number, from 1        │ offset in bytes  │
 *  └───────────────────────┴──────────────────┘
 * ```
 */
export class HandlePages {
  count: number = 0;
  readonly #table: PageTable;
  readonly #shift: number;
  /** By number, the page, or else the next unused number negated, or 0. */
  #pages: Int32Array = new Int32Array(INITIAL_NUMBERS);
  #firstUnused: number = 0;

  constructor(table: PageTable) {
    this.#table = table;
    this.#shift = table.pageShift;
  }

  /** The first word of the entry of a handle whose page exists. */
  wordOf(handle: number): number {
    const number = handle >>> this.#shift;
    return (handle + ((this.#pages[number] - number) << this.#shift)) >>> 2;
  }

  /** The page of any 32-bit integer, or 0. */
  pageOf(handle: number): Page {
    const number = handle >>> this.#shift;
    return number < this.#pages.length ? Math.max(Paging.None, this.#pages[number]) : Paging.None;
  }

  firstHandleOf(page: Page): number {
    return this.#table.get(page, PageField.HandlePage) << this.#shift;
  }

  add(page: Page): void {
    // With none unused, the numbers from 1 to `count` are all taken.
    const number = this.#firstUnused || this.count + 1;
    if (number === this.#pages.length) {
      const larger = new Int32Array(2 * number);
      larger.set(this.#pages);
      this.#pages = larger;
    }
    this.#firstUnused = -this.#pages[number] | 0;
    this.#place(number, page);
    this.count++;
  }

  move(from: Page, to: Page): void {
    this.#place(this.#table.get(from, PageField.HandlePage), to);
  }

  remove(page: Page): void {
    const number = this.#table.get(page, PageField.HandlePage);
    this.#pages[number] = -this.#firstUnused;
    this.#firstUnused = number;
    this.count--;
  }

  #place(number: number, page: Page): void {
    this.#pages[number] = page;
    this.#table.set(page, PageField.HandlePage, number);
  }
}
