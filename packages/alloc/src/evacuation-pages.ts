import type { PagePool, PageTable, Pages } from "@catalpa/pages";
import { MiB } from "@catalpa/pages/checks";
import { PageField, PageState, Paging } from "@catalpa/pages/layout";
import type { PageAccounts } from "./accounts.js";
import { Cursor } from "./layout.js";
import { SLOT_BYTES } from "./size-classes.js";
import type { Slots } from "./slots.js";

/** The reserve follows the survivors: from this fraction of the nursery up to the nursery or the cap below. */
const MIN_RESERVE_FRACTION = 1 / 32;
const MAX_RESERVE_BYTES = 2 * MiB;
const RESERVE_PER_SURVIVOR = 1.5;
/** While there is an idle page, one that is 85% full is passed over: opening it would cost more than filling it. */
const PREFERRED_BINS = 17;

/**
 * Where survivors are copied to. A size class keeps its evacuation page from one collection to the next, so that a few
 * survivors a cycle share a page. Then it takes the emptiest partly filled page, and then an idle page of the pool. It
 * never grows the heap, since that means page faults in a pause: with no page left, survivors are promoted in place.
 *
 * A cursor fills its page in address order, so the slots are marked as old in one stroke when it leaves the page.
 */
export class EvacuationPages {
  readonly #words: Int32Array;
  readonly #table: PageTable;
  readonly #pool: PagePool;
  readonly #slots: Slots;
  readonly #accounts: PageAccounts;
  readonly #cursors: number;
  readonly #nurseryBytes: number;
  /** The classes that this collection has asked for room. */
  readonly #opened: Int32Array = new Int32Array(SLOT_BYTES.length);
  #openedCount: number = 0;

  constructor(nurseryBytes: number, pages: Pages, slots: Slots, accounts: PageAccounts, cursors: number) {
    this.#words = pages.memory.words;
    this.#table = pages.table;
    this.#pool = pages.pool;
    this.#slots = slots;
    this.#accounts = accounts;
    this.#cursors = cursors;
    this.#nurseryBytes = nurseryBytes;
    this.reserveFor(0);
  }

  /** Moves a full evacuation cursor to its next run or page. Returns false, and sets `NoRoom`, if there is none. */
  refill(sizeClass: number): boolean {
    const words = this.#words;
    const cursor = this.#cursorOf(sizeClass);
    if (words[cursor + Cursor.NextRun] === Cursor.NoRoom) return false;
    if (this.#slots.advance(cursor)) return true;
    if (words[cursor + Cursor.Limit] === 0) {
      this.#opened[this.#openedCount++] = sizeClass;
      const kept = words[cursor + Cursor.Page];
      if (kept !== Paging.None && this.#slots.open(cursor, kept, 0)) return this.#slots.advance(cursor);
    }
    this.#close(cursor);
    this.#accounts.retireEvacuationPage(sizeClass);

    let page = this.#accounts.bins.takeLowest(sizeClass, this.#pool.readyPages > 0 ? PREFERRED_BINS : undefined);
    if (page !== Paging.None) {
      this.#table.set(page, PageField.State, PageState.Evacuation);
    } else if (this.#pool.readyPages > 0) {
      page = this.#pool.take(PageState.Evacuation);
      this.#slots.format(page, sizeClass);
    } else {
      words[cursor + Cursor.NextRun] = Cursor.NoRoom;
      return false;
    }
    return this.#slots.open(cursor, page, 0) && this.#slots.advance(cursor);
  }

  /** Books what this collection evacuated, and closes the cursors. */
  finish(): void {
    for (let i = 0; i < this.#openedCount; i++) this.#close(this.#cursorOf(this.#opened[i]));
    this.#openedCount = 0;
  }

  /** Sizes the reserve of idle pages for a next collection like the last. The nursery fills it as it goes. */
  reserveFor(survivedBytes: number): void {
    const wanted = Math.max(survivedBytes * RESERVE_PER_SURVIVOR, this.#nurseryBytes * MIN_RESERVE_FRACTION);
    const bytes = Math.min(wanted, this.#nurseryBytes, MAX_RESERVE_BYTES);
    this.#pool.reservePages = Math.ceil(bytes / this.#table.pageBytes);
  }

  #cursorOf(sizeClass: number): number {
    return this.#cursors + (sizeClass << Cursor.ClassShift) + Cursor.Evacuation;
  }

  #close(cursor: number): void {
    const table = this.#table;
    if (this.#words[cursor + Cursor.Limit] !== 0) {
      const page = this.#words[cursor + Cursor.Page];
      const passedBytes = (this.#words[cursor + Cursor.Next] - table.startOf(page)) | 0;
      const passed = (passedBytes / table.get(page, PageField.SlotBytes)) | 0;
      const before = table.get(page, PageField.UsedSlots);
      this.#slots.markOld(page, passed);
      this.#accounts.book(page, before === 0 ? passed : this.#slots.countOld(page) - before);
    }
    this.#slots.close(cursor);
  }
}
