import type { Page, PagePool, PageTable, Pages } from "@catalpa/pages";
import { PageField, Paging } from "@catalpa/pages/layout";
import type { PageAccounts } from "./accounts.js";
import { SLOT_BYTES } from "./size-classes.js";
import type { Slots } from "./slots.js";

/**
 * The pages of the last nursery, from its flip until they are swept. Those without an old object are in the frozen part of
 * the pool, and the others on the accounts' frozen list.
 *
 * Invariant: nothing allocates on a frozen page, since it is neither idle nor in a bin.
 */
export class FrozenNursery {
  readonly #words: Int32Array;
  readonly #table: PageTable;
  readonly #pool: PagePool;
  readonly #slots: Slots;
  readonly #accounts: PageAccounts;
  readonly #poison: boolean;
  /** By size class, the last page that was allocated on, and how far. */
  readonly #lastPages: Int32Array = new Int32Array(SLOT_BYTES.length);
  readonly #ends: Int32Array = new Int32Array(SLOT_BYTES.length);
  #isTracing: boolean = false;

  constructor(pages: Pages, slots: Slots, accounts: PageAccounts, poison: boolean) {
    this.#words = pages.memory.words;
    this.#table = pages.table;
    this.#pool = pages.pool;
    this.#slots = slots;
    this.#accounts = accounts;
    this.#poison = poison;
  }

  /** Whether its young objects may yet be promoted. */
  get isTracing(): boolean {
    return this.#isTracing;
  }

  get isSwept(): boolean {
    return this.#pool.frozenPages === 0 && this.#words[this.#accounts.frozenList] === Paging.None;
  }

  /** Before `take`: notes where allocation has stopped on the last page of a size class. */
  noteEnd(page: Page, end: number): void {
    const sizeClass = this.#table.get(page, PageField.SizeClass);
    this.#lastPages[sizeClass] = page;
    this.#ends[sizeClass] = end;
  }

  /** Takes over the lent pages and a list of reused ones, in constant time. Returns an empty list in exchange. */
  take(reused: number): number {
    const empty = this.#accounts.frozenList;
    this.#accounts.frozenList = reused;
    this.#pool.freeze();
    this.#isTracing = true;
    return empty;
  }

  /** Whether `address` was handed out from a frozen page, and the trace has not ended. It may never reach the object. */
  holds(page: Page, address: number): boolean {
    if (!this.#isTracing) return false;
    if (!this.#pool.isFrozen(page) && this.#table.get(page, PageField.List) !== this.#accounts.frozenList) return false;
    const sizeClass = this.#table.get(page, PageField.SizeClass);
    return this.#lastPages[sizeClass] !== page || ((this.#ends[sizeClass] - address) | 0) > 0;
  }

  /** Call it when the survivors are promoted and the accounts settled. All else on these pages is then free. */
  endTrace(): void {
    this.#isTracing = false;
    if (this.#poison) for (let i = 0; i < this.#pool.frozenPages; i++) this.#slots.poison(this.#pool.at(i));
  }

  /** After `endTrace`: returns up to `maxPages` to the pool and the bins, unread. Returns how many it visited. */
  sweep(maxPages: number): number {
    const list = this.#accounts.frozenList;
    let pages = this.#pool.thaw(maxPages);
    for (; pages < maxPages && this.#words[list] !== Paging.None; pages++) this.#accounts.file(this.#words[list]);
    return pages;
  }
}
