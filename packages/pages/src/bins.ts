import { PageField, Paging } from "./layout.js";
import type { Page, PageTable } from "./page-table.js";
import type { Pages } from "./pages.js";

/**
 * Partly filled pages, by group (a size class) and by utilization in steps of 5%. A page moves only when it crosses
 * from one bin into another, and a full page is in none.
 */
export class UtilizationBins {
  /** @internal */
  static readonly COUNT: number = 20;
  readonly #words: Int32Array;
  readonly #table: PageTable;
  readonly #lists: number;

  constructor(pages: Pages, groups: number) {
    this.#words = pages.memory.words;
    this.#table = pages.table;
    this.#lists = pages.tables.fixed(groups * UtilizationBins.COUNT);
  }

  /** The page list that is bin number `bin` of `group`. @internal */
  listOf(group: number, bin: number): number {
    return this.#lists + group * UtilizationBins.COUNT + bin;
  }

  /** Whether a page list is one of the group's bins. @internal */
  isOfGroup(list: number, group: number): boolean {
    return list >= this.listOf(group, 0) && list < this.listOf(group + 1, 0);
  }

  /** Files a page, or moves it, now that `used` of its `capacity` slots are taken. */
  file(page: Page, group: number, used: number, capacity: number): void {
    const list = used === capacity ? 0 : this.listOf(group, ((used * UtilizationBins.COUNT) / capacity) | 0);
    if (list === this.#table.get(page, PageField.List)) return;
    this.#table.unlink(page);
    if (list !== 0) this.#table.link(page, list);
  }

  /** A page from the lowest bin that has one, among the first `bins` bins, or 0. The page stays filed. */
  lowest(group: number, bins: number = UtilizationBins.COUNT): Page {
    const first = this.listOf(group, 0);
    for (let bin = 0; bin < bins; bin++) {
      const page = this.#words[first + bin];
      if (page !== Paging.None) return page;
    }
    return Paging.None;
  }

  /** Like `lowest`, but takes the page out of its bin. */
  takeLowest(group: number, bins: number = UtilizationBins.COUNT): Page {
    const page = this.lowest(group, bins);
    if (page !== Paging.None) this.#table.unlink(page);
    return page;
  }
}
