import { PageField, PageState, Paging } from "./layout.js";
import type { LinearMemory } from "./memory.js";
import type { Page, PageTable } from "./page-table.js";
import { SYSTEM_PAGE_BYTES } from "./tables.js";

/**
 * The pages that hold no old object, as one array:
 *
 * ```
 *  0          frozenPages             lentPages
 *  ┌──────────┬───────────────────────┬──────────────────┐
 *  │ frozen   │ lent to the nursery   │ idle             │ ← take() and put() work at this end
 *  └──────────┴───────────────────────┴──────────────────┘
 * ```
 *
 * Lending a page only moves the boundary, so a collection recalls a whole nursery in constant time, and every cycle
 * allocates from the same warm pages. A page knows its place in the array, so any one can leave in constant time too.
 * Frozen pages were lent to the last nursery, which is still being collected. They count as lent until they are thawed.
 *
 * Invariant: a page is in the array exactly when its state is `Empty`, and the system has already mapped it.
 */
export class PagePool {
  /** How many idle pages `lend` leaves for evacuation. @internal */
  reservePages: number = 0;
  /** How many of the free pages are kept from everyone, for a heap that is full. They are the last to be mapped. @internal */
  withheldPages: number = 0;
  readonly #memory: LinearMemory;
  readonly #words: Int32Array;
  readonly #table: PageTable;
  readonly #array: number;
  #length: number = 0;
  #frozen: number = 0;
  #lent: number = 0;
  #mapped: number = 0;
  #peak: number = 0;

  /** @internal */
  constructor(memory: LinearMemory, table: PageTable, arrayWord: number) {
    this.#memory = memory;
    this.#words = memory.words;
    this.#table = table;
    this.#array = arrayWord;
  }

  /** @internal */
  get lentPages(): number {
    return this.#lent;
  }

  /** @internal */
  get frozenPages(): number {
    return this.#frozen;
  }

  get idlePages(): number {
    return this.#length - this.#lent;
  }

  /** The pages that are idle or not mapped. @internal */
  get freePages(): number {
    return this.idlePages + this.#table.capacity - this.#mapped;
  }

  /** The idle pages that are not withheld. @internal */
  get readyPages(): number {
    return Math.min(this.idlePages, this.freePages - this.withheldPages);
  }

  /** How many more pages there are to lend, mapped or not, before the reserve is touched. @internal */
  get sparePages(): number {
    return Math.max(0, this.freePages - this.withheldPages - this.reservePages);
  }

  /** The page that `lendNext` would lend, or 0 if the heap has to grow first. @internal */
  get nextToLend(): Page {
    return this.readyPages > this.reservePages ? this.#words[this.#array + this.#lent] : Paging.None;
  }

  /** The pages that have memory behind them now. They are the first ones of the heap, in any state. */
  get mappedPages(): number {
    return this.#mapped;
  }

  /** @internal */
  get peakPages(): number {
    return this.#peak;
  }

  /** @internal */
  get canTake(): boolean {
    return this.freePages > this.withheldPages;
  }

  /**
   * A heap that cannot grow still holds the reserve back, or half of its empty pages if that is less. Otherwise its
   * survivors would stay scattered over every page, and leave none for another size class.
   * @internal
   */
  get canLend(): boolean {
    return this.readyPages > Math.min(this.reservePages, this.#lent) || this.#canGrow;
  }

  /** Whether `trim` has a page to give back. @internal */
  get canTrim(): boolean {
    const last = this.#table.firstPage + this.#mapped - 1;
    const isEmpty = this.#mapped > 0 && this.#table.get(last, PageField.State) === PageState.Empty;
    return this.#memory.canShrink && isEmpty && !this.isLent(last);
  }

  /** @internal */
  isMapped(page: Page): boolean {
    return page >= this.#table.firstPage && page < this.#table.firstPage + this.#mapped;
  }

  /** @internal */
  isLent(page: Page): boolean {
    const table = this.#table;
    return table.get(page, PageField.State) === PageState.Empty && table.get(page, PageField.PoolIndex) < this.#lent;
  }

  /** @internal */
  isFrozen(page: Page): boolean {
    const table = this.#table;
    return table.get(page, PageField.State) === PageState.Empty && table.get(page, PageField.PoolIndex) < this.#frozen;
  }

  /** The page at `index` of the array. @internal */
  at(index: number): Page {
    return this.#words[this.#array + index];
  }

  /**
   * Lends a page until it is frozen and thawed, or returns 0. Tops the reserve up by a page, so that no pause has to.
   * @internal
   */
  lend(): Page {
    if (!this.canLend) return Paging.None;
    if (this.idlePages <= this.reservePages) this.#grow();
    if (this.idlePages <= this.reservePages) this.#grow();
    return this.at(this.#lent++);
  }

  /** Lends `nextToLend`, which must not be 0. @internal */
  lendNext(): void {
    this.#lent++;
  }

  /** Freezes every lent page. @internal */
  freeze(): void {
    this.#frozen = this.#lent;
  }

  /**
   * Makes frozen pages idle, by moving up to `maxPages` of them past the pages that have been lent since. If those are
   * fewer, it moves them past all the frozen ones. Returns how many it moved.
   * @internal
   */
  thaw(maxPages: number): number {
    const lentSince = this.#lent - this.#frozen;
    const count = Math.min(maxPages, lentSince, this.#frozen);
    const thawed = count === lentSince ? this.#frozen : count;
    for (let i = 0; i < count; i++) {
      const from = this.#frozen - thawed + i;
      const to = this.#lent - count + i;
      const page = this.at(from);
      this.#place(this.at(to), from);
      this.#place(page, to);
    }
    this.#frozen -= thawed;
    this.#lent -= thawed;
    return count;
  }

  /** Takes a page out of the pool and gives it `state`, or returns 0. Grows the heap only if no page is idle. */
  take(state: PageState): Page {
    if (!this.canTake) return Paging.None;
    if (this.idlePages === 0) this.#grow();
    const page = this.at(--this.#length);
    this.#table.set(page, PageField.State, state);
    return page;
  }

  /** Takes one particular page, lent or idle, out of the pool and gives it `state`. @internal */
  keep(page: Page, state: PageState): void {
    let hole = this.#table.get(page, PageField.PoolIndex);
    if (hole < this.#frozen) hole = this.#fill(hole, --this.#frozen);
    if (hole < this.#lent) hole = this.#fill(hole, --this.#lent);
    this.#fill(hole, --this.#length);
    this.#table.set(page, PageField.State, state);
  }

  /** Returns a page that is on no list and holds nothing. */
  put(page: Page): void {
    this.#table.set(page, PageField.State, PageState.Empty);
    this.#place(page, this.#length++);
  }

  /** Gives up to `maxPages` idle pages at the end of a resizable memory back to the system, and leaves `keepPages`. */
  trim(keepPages: number, maxPages: number): void {
    if (!this.#memory.canShrink) return;
    const table = this.#table;
    for (let trimmed = 0; trimmed < maxPages && this.idlePages > keepPages && this.canTrim; trimmed++) {
      this.keep(table.firstPage + this.#mapped - 1, PageState.Empty);
      this.#mapped--;
    }
    this.#memory.setEnd((table.firstPage + this.#mapped) * table.pageBytes);
  }

  get #canGrow(): boolean {
    return this.#table.capacity - this.#mapped > this.withheldPages;
  }

  /** Moves the page at `from` into a hole of the array, and returns where the hole is now. */
  #fill(hole: number, from: number): number {
    if (hole !== from) this.#place(this.at(from), hole);
    return from;
  }

  #place(page: Page, index: number): void {
    this.#words[this.#array + index] = page;
    this.#table.set(page, PageField.PoolIndex, index);
  }

  /** Adds the next fresh page, if the heap has one, and writes to it so that its page faults happen now. */
  #grow(): void {
    const table = this.#table;
    if (!this.#canGrow) return;
    const page = table.firstPage + this.#mapped;
    const start = page * table.pageBytes;
    const end = start + table.pageBytes;
    this.#memory.setEnd(end);
    for (let address = start; address < end; address += SYSTEM_PAGE_BYTES) this.#words[address >>> 2] = 0;
    this.#words[table.bitmapOf(page)] = 0;
    this.#peak = Math.max(this.#peak, ++this.#mapped);
    this.put(page);
  }
}
