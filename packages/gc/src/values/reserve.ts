import { Header } from "@catalpa/alloc/layout";
import { Pool } from "@catalpa/pages/layout";
import type { Moves } from "@catalpa/values/collector";
import type { Collector } from "../collector.js";
import { Gc, Need } from "../layout.js";

/** The reserve is this share of the pages, within these bounds. A heap of fewer than the last has none. */
const SHARE = 1 / 16;
const MIN_PAGES = 2;
const MAX_PAGES = 8;
const MIN_HEAP_PAGES = 12;

/**
 * Reading and deleting typed values may allocate, and must work in a full heap. So from their first owner on, a few pages
 * are withheld. Anything that is temporary may have them as a last resort. A write that keeps more than it lets go asks for
 * the reserve to be made up first.
 */
export class Reserve {
  isInUse: boolean = false;
  readonly #collector: Collector;

  constructor(collector: Collector) {
    this.#collector = collector;
  }

  withhold(): void {
    const { pool, core } = this.#collector.space.pages;
    const wanted = Math.min(MAX_PAGES, Math.max(MIN_PAGES, Math.floor(SHARE * core.heapPages)));
    const pages = core.heapPages < MIN_HEAP_PAGES ? 0 : wanted;
    this.#collector.block.set(Gc.WithheldPages, pages);
    pool.set(Pool.WithheldPages, pages);
  }

  /** Throws unless this share of the reserve is there, or can be made up. */
  restore(share: number): void {
    const { block, core, space } = this.#collector;
    const pages = block.get(Gc.WithheldPages);
    if (space.pages.core.freePages() < share * pages) {
      block.set(Gc.WantedPages, Math.ceil(share * pages));
      core.makeRoom(Need.Pages);
    }
    if (space.pages.core.freePages() >= pages) this.isInUse = false;
  }

  /** Lets one page go until the next pause, if the need is one that may have it. Returns whether it has. */
  openFor(need: number, moves: Moves): boolean {
    const { pages } = this.#collector.space;
    const freePages = pages.core.freePages();
    if (freePages <= 0 || !this.#isFor(need, moves)) return false;
    pages.pool.set(Pool.WithheldPages, freePages - 1);
    return (this.isInUse = true);
  }

  /** Once it is used up, a deletion must not fail because compactions are rationed. Returns whether it has compacted. */
  refillFor(need: number, moves: Moves): boolean {
    const { core, space } = this.#collector;
    if (!this.isInUse || !this.#isFor(need, moves) || space.core.allSurplusPages() === 0) return false;
    core.compactWhole();
    return true;
  }

  #isFor(need: number, moves: Moves): boolean {
    const type = need > 0 && this.#collector.space.types.ofHeader(need << Header.TypeShift);
    return type ? moves.isTemporary(type) : need === Need.Handle;
  }
}
