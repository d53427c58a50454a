import type { Page, PagePool, PageTable, Pages } from "@catalpa/pages";
import { PageField, PageState, Paging } from "@catalpa/pages/layout";
import type { PageAccounts } from "./accounts.js";
import { Cursor } from "./layout.js";
import { MAX_SLOT_BYTES, SLOT_BYTES } from "./size-classes.js";
import type { Slots } from "./slots.js";

/**
 * The nursery prefers a page from one of these lowest bins, under 25% full, to an empty page. Fuller pages have runs so
 * short that allocation would live on the slow path, so their holes are left to evacuation until the heap is full.
 */
const PREFERRED_BINS = 5;
/** A run is at most this fraction of the nursery, so that the trigger is looked at often enough. */
const RUNS_PER_NURSERY = 64;

/** The most that can be allocated between two collections: the trigger is seen only when a class's run ends. */
export function maxYoungBytes(nurseryBytes: number): number {
  const longestRun = Math.max(MAX_SLOT_BYTES, Math.min(nurseryBytes / RUNS_PER_NURSERY, 1 << Paging.ReciprocalShift));
  return Math.ceil(nurseryBytes + 2 * SLOT_BYTES.length * longestRun);
}

/**
 * The allocator's slow path. The nursery is not a region but a number of bytes, handed out in runs from the allocation
 * page of each size class.
 *
 * Invariant: on a lent or reused page, every slot that is not old and lies before the cursor holds a young object of
 * this cycle, or a header that no young object has. That is how a conservative word is told from an object.
 */
export class Nursery {
  /** The page list of the reused pages. @internal */
  readonly reused: number;
  readonly #words: Int32Array;
  readonly #table: PageTable;
  readonly #pool: PagePool;
  readonly #slots: Slots;
  readonly #accounts: PageAccounts;
  readonly #cursors: number;
  readonly #stress: boolean;
  readonly #maxRunSlots: Int32Array;
  /** The classes that have an allocation page. */
  readonly #active: Int32Array = new Int32Array(SLOT_BYTES.length);
  #activeCount: number = 0;
  /** The bytes of all runs handed out in this cycle, and their number at which the trigger is next looked at. */
  #handedBytes: number = 0;
  #triggerBytes: number;
  /** Under stress, the slot at which the next page is opened. */
  #rover: number = 0;

  /** @internal */
  constructor(
    readonly bytes: number,
    pages: Pages,
    slots: Slots,
    accounts: PageAccounts,
    cursors: number,
    stress: boolean,
  ) {
    this.reused = pages.tables.fixed(1);
    this.#words = pages.memory.words;
    this.#table = pages.table;
    this.#pool = pages.pool;
    this.#slots = slots;
    this.#accounts = accounts;
    this.#cursors = cursors;
    this.#stress = stress;
    this.#triggerBytes = bytes;
    // Runs of one slot send every allocation to the slow path, where stress mode counts and checks them.
    const runBytes = stress ? 0 : bytes / RUNS_PER_NURSERY;
    this.#maxRunSlots = Int32Array.from(SLOT_BYTES, (slotBytes) => Math.max(1, runBytes / slotBytes));
  }

  /** The bytes allocated since the last reset. */
  get allocatedBytes(): number {
    let unused = 0;
    for (let i = 0; i < this.#activeCount; i++) unused += this.#roomAt(this.#cursorOf(this.#active[i]));
    return this.#handedBytes - unused;
  }

  /** The nursery trigger: whether it is time to collect. */
  get isFull(): boolean {
    if (this.#handedBytes < this.#triggerBytes) return false;
    this.#triggerBytes = this.#handedBytes + this.bytes - this.allocatedBytes;
    return this.#handedBytes >= this.#triggerBytes;
  }

  /** Gives the class's cursor room for an object. Returns false if the heap has no free slot of this size. @internal */
  refill(sizeClass: number): boolean {
    const cursor = this.#cursorOf(sizeClass);
    if (this.#roomAt(cursor) > 0) return true;
    if (!this.#slots.advance(cursor) && !this.#openPage(sizeClass, cursor)) return false;
    this.#handedBytes += this.#roomAt(cursor);
    if (this.#stress) this.#rover = (this.#rover + 1) & 0xfffffff;
    return true;
  }

  /**
   * Whether there is a page that the class could allocate from next. As a last resort, frees its evacuation page.
   * @internal
   */
  hasPageFor(sizeClass: number): boolean {
    if (this.#pool.canLend) return true;
    this.#accounts.retireEvacuationPage(sizeClass);
    return this.#accounts.bins.lowest(sizeClass) !== Paging.None;
  }

  /** Whether the allocator has passed `address`, on a page of the nursery, in this cycle. @internal */
  hasPassed(page: Page, address: number): boolean {
    const table = this.#table;
    if (table.get(page, PageField.State) !== PageState.Reused && !this.#pool.isLent(page)) return false;
    const cursor = this.#cursorOf(table.get(page, PageField.SizeClass));
    return this.#words[cursor + Cursor.Page] !== page || ((this.#words[cursor + Cursor.Next] - address) | 0) > 0;
  }

  /**
   * Sends the next allocation of every class to the slow path, where a collector can refuse it. No slot is lost: each
   * run's remainder goes back on its page's free list.
   * @internal
   */
  suspend(): void {
    for (let i = 0; i < this.#activeCount; i++) {
      const cursor = this.#cursorOf(this.#active[i]);
      this.#handedBytes -= this.#roomAt(cursor);
      this.#slots.retreat(cursor);
    }
    this.#triggerBytes = this.bytes;
  }

  /** Ends the cycle. Call it when the survivors are promoted and the accounts settled: all else in the nursery is free. */
  reset(): void {
    for (let i = 0; i < this.#activeCount; i++) {
      const cursor = this.#cursorOf(this.#active[i]);
      this.#slots.close(cursor);
      this.#words[cursor + Cursor.Page] = Paging.None;
    }
    if (this.#stress) for (let i = 0; i < this.#pool.lentPages; i++) this.#slots.poison(this.#pool.at(i));
    this.#pool.recall();
    while (this.#words[this.reused] !== Paging.None) this.#accounts.file(this.#words[this.reused]);
    this.#activeCount = 0;
    this.#handedBytes = 0;
    this.#triggerBytes = this.bytes;
  }

  #cursorOf(sizeClass: number): number {
    return this.#cursors + (sizeClass << Cursor.ClassShift) + Cursor.Allocation;
  }

  #roomAt(cursor: number): number {
    return (this.#words[cursor + Cursor.Limit] - this.#words[cursor + Cursor.Next]) | 0;
  }

  #openPage(sizeClass: number, cursor: number): boolean {
    if (!this.hasPageFor(sizeClass)) return false;
    const { bins } = this.#accounts;
    let page = this.#pool.canLend ? bins.takeLowest(sizeClass, PREFERRED_BINS) : bins.takeLowest(sizeClass);
    if (page === Paging.None) {
      page = this.#pool.lend();
      this.#slots.format(page, sizeClass);
    } else {
      this.#table.set(page, PageField.State, PageState.Reused);
      this.#table.link(page, this.reused);
    }
    const isFirstPage = this.#words[cursor + Cursor.Page] === Paging.None;
    if (isFirstPage) this.#active[this.#activeCount++] = sizeClass;
    // Under stress each cycle starts further into its page, so that a stale reference finds poison and not a new object.
    const from = this.#stress && isFirstPage ? this.#rover % this.#table.get(page, PageField.SlotCount) : 0;
    const maxRunSlots = this.#maxRunSlots[sizeClass];
    return this.#slots.open(cursor, page, from, maxRunSlots) || this.#slots.open(cursor, page, 0, maxRunSlots);
  }
}
