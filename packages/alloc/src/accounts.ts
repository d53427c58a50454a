import { type Page, type PagePool, type PageTable, type Pages, UtilizationBins } from "@catalpa/pages";
import { PageField, PageState, Paging } from "@catalpa/pages/layout";
import { Cursor } from "./layout.js";
import { SLOT_BYTES } from "./size-classes.js";
import type { Slots } from "./slots.js";

/**
 * The old space's page accounts: how full each page is, which bin that puts it in, and the totals.
 *
 * They are deferred. The hot loops flip a slot's bit and `defer` the change, which puts the page on the unsettled list.
 * `settle` then visits each such page once, however many of its slots changed.
 *
 * Invariant: between two settlements the changes all have one sign, so a listed page's balance is never 0.
 */
export class PageAccounts {
  /** @internal */
  readonly bins: UtilizationBins;
  /** The word that holds the first unsettled page. @internal */
  readonly unsettled: number;
  /** The page list of the frozen pages that hold old objects. They are filed when they are swept. @internal */
  frozenList: number;
  /** The page list of the pages that compaction is vacating. @internal */
  readonly vacatingList: number;
  /** By size class, the free slots on the pages that hold old objects. @internal */
  readonly holes: Int32Array = new Int32Array(SLOT_BYTES.length);
  /** Told of each page that has had objects freed, before their slots can be used again. @internal */
  onFreed: ((page: Page) => void) | undefined;
  #oldBytes: number = 0;
  #oldObjects: number = 0;
  #oldPages: number = 0;
  readonly #words: Int32Array;
  readonly #table: PageTable;
  readonly #pool: PagePool;
  readonly #slots: Slots;
  readonly #cursors: number;
  readonly #poison: boolean;

  /** @internal */
  constructor(pages: Pages, slots: Slots, cursors: number, poison: boolean) {
    this.bins = new UtilizationBins(pages, SLOT_BYTES.length);
    this.unsettled = pages.tables.fixed(1);
    this.frozenList = pages.tables.fixed(1);
    this.vacatingList = pages.tables.fixed(1);
    this.#words = pages.memory.words;
    this.#table = pages.table;
    this.#pool = pages.pool;
    this.#slots = slots;
    this.#cursors = cursors;
    this.#poison = poison;
  }

  /** The slots of all old objects, queued ones included. */
  get oldBytes(): number {
    return this.#oldBytes;
  }

  get oldObjects(): number {
    return this.#oldObjects;
  }

  /** The pages that hold at least one old object. */
  get oldPages(): number {
    return this.#oldPages;
  }

  /** Notes that the page gained `slots` old slots, or lost them if the number is negative. @internal */
  defer(page: Page, slots: number): void {
    const table = this.#table;
    const balance = table.get(page, PageField.UnsettledSlots);
    table.set(page, PageField.UnsettledSlots, balance + slots);
    if (balance !== 0) return;
    table.set(page, PageField.NextUnsettled, this.#words[this.unsettled]);
    this.#words[this.unsettled] = page;
  }

  settle(): void {
    this.settlePages();
  }

  /** Settles, and returns how many pages that took. @internal */
  settlePages(): number {
    const table = this.#table;
    let pages = 0;
    for (let page = this.#words[this.unsettled]; page !== Paging.None; pages++) {
      const next = table.get(page, PageField.NextUnsettled);
      if (this.onFreed && table.get(page, PageField.UnsettledSlots) < 0) this.onFreed(page);
      this.book(page, table.get(page, PageField.UnsettledSlots));
      table.set(page, PageField.UnsettledSlots, 0);
      const state = table.get(page, PageField.State);
      // The nursery files a reused page when it is done with it. An evacuation page keeps its post until it is empty.
      if (state === PageState.Old) this.file(page);
      else if (state === PageState.Empty) this.#keepLentPage(page);
      else if (state === PageState.Evacuation) this.#settleEvacuationPage(page);
      else if (state === PageState.Vacating) this.#settleVacatingPage(page);
      page = next;
    }
    this.#words[this.unsettled] = Paging.None;
    return pages;
  }

  /** Enters a change of `slots` old slots in the page's account and in the totals. @internal */
  book(page: Page, slots: number): void {
    const before = this.#table.get(page, PageField.UsedSlots);
    this.#table.set(page, PageField.UsedSlots, before + slots);
    this.#oldBytes += slots * this.#table.get(page, PageField.SlotBytes);
    this.#oldObjects += slots;
    const pages = Number(before + slots > 0) - Number(before > 0);
    this.#oldPages += pages;
    this.holes[this.#table.get(page, PageField.SizeClass)] +=
      pages * this.#table.get(page, PageField.SlotCount) - slots;
  }

  /**
   * Puts a page that no cursor is on where its account says: in a bin, in none if it is full, or in the pool.
   * @internal
   */
  file(page: Page): void {
    const table = this.#table;
    const used = table.get(page, PageField.UsedSlots);
    if (this.#poison) this.#slots.poison(page);
    if (used === 0) {
      table.unlink(page);
      this.#pool.put(page);
    } else {
      table.set(page, PageField.State, PageState.Old);
      this.bins.file(page, table.get(page, PageField.SizeClass), used, table.get(page, PageField.SlotCount));
    }
  }

  /** Files the evacuation page of a size class, if it has one, and leaves the class without. @internal */
  retireEvacuationPage(sizeClass: number): void {
    const post = this.#cursors + (sizeClass << Cursor.ClassShift) + Cursor.Evacuation + Cursor.Page;
    if (this.#words[post] !== Paging.None) this.file(this.#words[post]);
    this.#words[post] = Paging.None;
  }

  /** Takes an old page out of its bin, until it is empty or is filed again. @internal */
  vacate(page: Page): void {
    this.#table.unlink(page);
    this.#table.set(page, PageField.State, PageState.Vacating);
    this.#table.link(page, this.vacatingList);
  }

  /** Files up to `maxPages` of the vacating pages. Returns how many. @internal */
  stopVacating(maxPages: number): number {
    let pages = 0;
    for (; pages < maxPages && this.#words[this.vacatingList] !== Paging.None; pages++) {
      this.file(this.#words[this.vacatingList]);
    }
    return pages;
  }

  /** How many pages a size class could do without, if its objects lay together. @internal */
  surplusPages(sizeClass: number): number {
    return Math.floor(this.holes[sizeClass] / Math.floor(this.#table.pageBytes / SLOT_BYTES[sizeClass]));
  }

  /** The same for all classes. @internal */
  get allSurplusPages(): number {
    let pages = 0;
    for (let sizeClass = 0; sizeClass < SLOT_BYTES.length; sizeClass++) pages += this.surplusPages(sizeClass);
    return pages;
  }

  #settleVacatingPage(page: Page): void {
    if (this.#table.get(page, PageField.UsedSlots) === 0) this.file(page);
    else if (this.#poison) this.#slots.poison(page);
  }

  /**
   * A lent page gains slots only by promotion in place, and that takes it out of the pool. A frozen one must stay out of
   * the bins too, since the trace may yet reach the objects in its other slots.
   */
  #keepLentPage(page: Page): void {
    const isFrozen = this.#pool.isFrozen(page);
    this.#pool.keep(page, PageState.Reused);
    if (isFrozen) this.#table.link(page, this.frozenList);
    else this.file(page);
  }

  #settleEvacuationPage(page: Page): void {
    if (this.#table.get(page, PageField.UsedSlots) === 0) {
      this.retireEvacuationPage(this.#table.get(page, PageField.SizeClass));
    } else if (this.#poison) {
      this.#slots.poison(page);
    }
  }
}
