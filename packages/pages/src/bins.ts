import { checkArgument } from "./arguments.js";
import type { Core } from "./core.generated.js";
import { Paging } from "./layout.js";
import type { Page } from "./page-table.js";
import type { Pages } from "./pages.js";

/**
 * Partly filled pages, by group (a size class) and by utilization in steps of 5%. A page moves only when it crosses
 * from one bin into another, and a full page is in none.
 */
export class UtilizationBins {
  readonly #core: Core;
  readonly #lists: number;

  constructor(pages: Pages, groups: number) {
    checkArgument("UtilizationBins", "a Pages", pages, "pool");
    this.#core = pages.core;
    this.#lists = pages.tables.fixed(groups * Paging.Bins);
  }

  /** Files a page, or moves it, now that `used` of its `capacity` slots are taken. */
  file(page: Page, group: number, used: number, capacity: number): void {
    this.#core.fileInBins(this.#binsOf(group), page, used, capacity);
  }

  /** A page from the lowest bin that has one, among the first `bins` bins, or 0. The page stays filed. */
  lowest(group: number, bins: number = Paging.Bins): Page {
    return this.#core.lowestInBins(this.#binsOf(group), bins);
  }

  /** Like `lowest`, but takes the page out of its bin. */
  takeLowest(group: number, bins: number = Paging.Bins): Page {
    const page = this.lowest(group, bins);
    if (page !== Paging.None) this.#core.unlinkPage(page);
    return page;
  }

  #binsOf(group: number): number {
    return this.#lists + group * Paging.Bins * 4;
  }
}
