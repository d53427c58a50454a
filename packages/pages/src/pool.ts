import type { Core } from "./core.generated.js";
import { type PageState, Pool } from "./layout.js";
import type { Page } from "./page-table.js";

/** The pages that hold no old object. The lowest goes out first. */
export class PagePool {
  readonly #words: Int32Array;
  readonly #core: Core;

  /** @internal */
  constructor(words: Int32Array, core: Core) {
    this.#words = words;
    this.#core = core;
  }

  get idlePages(): number {
    return this.get(Pool.IdlePages);
  }

  /** The pages that have memory behind them now. They are the first ones of the heap, in any state. */
  get mappedPages(): number {
    return this.get(Pool.MappedPages);
  }

  /** Takes a page out of the pool and gives it `state`, or returns 0. Grows the heap only if no page is idle. */
  take(state: PageState): Page {
    return this.#core.takePage(state);
  }

  /** Returns a page that is on no list and holds nothing. */
  put(page: Page): void {
    this.#core.putPage(page);
  }

  /** Gives up to `maxPages` idle pages at the end of a resizable memory back to the system, and leaves `keepPages`. */
  trim(keepPages: number, maxPages: number): void {
    this.#core.trimPages(keepPages, maxPages);
  }

  /** @internal */
  get(field: Pool): number {
    return this.#words[(this.#core.poolBlock >>> 2) + field];
  }

  /** @internal */
  set(field: Pool, value: number): void {
    this.#words[(this.#core.poolBlock >>> 2) + field] = value;
  }
}
