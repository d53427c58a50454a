import type { Page, PagePool, PageTable, Pages } from "@catalpa/pages";
import { PageField, PageState, Paging } from "@catalpa/pages/layout";
import type { PageAccounts } from "./accounts.js";
import type { FrozenNursery } from "./frozen-nursery.js";
import { Cursor, Run } from "./layout.js";
import { MAX_SLOT_BYTES, SLOT_BYTES } from "./size-classes.js";
import type { Slots } from "./slots.js";

/**
 * The nursery prefers a page from one of these lowest bins, under 25% full, to an empty page. Fuller pages have runs so
 * short that allocation would live on the slow path, so their holes are left to evacuation until the heap is full.
 */
const PREFERRED_BINS = 5;
/** While survivors are promoted in place no evacuation fills holes, so allocation takes pages up to 85% full. */
const PREFERRED_BINS_TO_FILL = 17;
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
  reused: number;
  /** Whether allocation is to fill the holes of the old space. @internal */
  fillsHoles: boolean = false;
  readonly #words: Int32Array;
  readonly #table: PageTable;
  readonly #pool: PagePool;
  readonly #slots: Slots;
  readonly #accounts: PageAccounts;
  readonly #frozen: FrozenNursery;
  readonly #cursors: number;
  readonly #stress: boolean;
  /** The classes that have an allocation page. */
  readonly #active: Int32Array = new Int32Array(SLOT_BYTES.length);
  #activeCount: number = 0;
  #lastActiveCount: number = 1;
  /** The bytes of all runs handed out in this cycle. */
  #handedBytes: number = 0;
  /** The allocated bytes at which the collector has work, and the handed bytes at which that is next looked at. */
  #dueBytes: number = 0;
  #triggerBytes: number = 0;
  #maxRunBytes: number = 0;
  /** Under stress, the slot at which the next page is opened. */
  #rover: number = 0;

  /** @internal */
  constructor(
    readonly bytes: number,
    pages: Pages,
    slots: Slots,
    accounts: PageAccounts,
    frozen: FrozenNursery,
    cursors: number,
    stress: boolean,
  ) {
    this.reused = pages.tables.fixed(1);
    this.#words = pages.memory.words;
    this.#table = pages.table;
    this.#pool = pages.pool;
    this.#slots = slots;
    this.#accounts = accounts;
    this.#frozen = frozen;
    this.#cursors = cursors;
    this.#stress = stress;
    this.setDue(bytes, bytes, Infinity);
  }

  /** The bytes allocated since the last reset. */
  get allocatedBytes(): number {
    let unused = 0;
    for (let i = 0; i < this.#activeCount; i++) unused += this.#roomAt(this.#cursorOf(this.#active[i]));
    return this.#handedBytes - unused;
  }

  /** The same with what is left of the runs that are in use, in constant time. @internal */
  get handedBytes(): number {
    return this.#handedBytes;
  }

  /** The nursery trigger: whether it is time to collect. */
  get isFull(): boolean {
    if (this.#handedBytes < this.#triggerBytes) return false;
    this.#triggerBytes = this.#handedBytes + this.#dueBytes - this.allocatedBytes;
    return this.#handedBytes >= this.#triggerBytes;
  }

  /** How many size classes are allocating, or were in the last cycle. @internal */
  get activeClasses(): number {
    return Math.max(this.#activeCount, this.#lastActiveCount);
  }

  /**
   * Sets the trigger, for a collector that paces itself.
   *
   * @param dueBytes The allocated bytes at which `isFull` is to hold.
   * @param cycleBytes The size of this cycle's nursery, which is at most `bytes`.
   * @param slackBytes How far the program may run past `dueBytes`, about.
   * @internal
   */
  setDue(dueBytes: number, cycleBytes: number, slackBytes: number): void {
    this.#dueBytes = this.#triggerBytes = Math.ceil(dueBytes);
    const runBytes = Math.min(cycleBytes / RUNS_PER_NURSERY, slackBytes / this.activeClasses);
    // Runs of one slot send every allocation to the slow path, where stress mode counts and checks them.
    this.#maxRunBytes = this.#stress ? 0 : runBytes | 0;
  }

  /**
   * The slow path's usual cases: the page's next run, or the pool's next page. Returns false if it takes more than that,
   * or if the trigger has to be looked at. Each of its calls leaves the nursery whole, so JavaScript's stack may overflow at any.
   * @internal
   */
  refillQuickly(sizeClass: number): boolean {
    if (this.#handedBytes >= this.#triggerBytes) return false;
    const words = this.#words;
    const cursor = this.#cursorOf(sizeClass);
    if (this.#roomAt(cursor) > 0) return true;
    if (words[cursor + Cursor.NextRun] === 0) {
      const page = this.#pool.nextToLend;
      if (page === Paging.None || words[cursor + Cursor.Page] === Paging.None) return false;
      if (this.#accounts.bins.lowest(sizeClass, this.#preferredBins) !== Paging.None) return false;
      this.#slots.format(page, sizeClass);
      const start = this.#table.startOf(page);
      words[start >>> 2] = (this.#table.get(page, PageField.SlotCount) * SLOT_BYTES[sizeClass]) | Run.Tag;
      this.#pool.lendNext();
      words[cursor + Cursor.Page] = page;
      words[cursor + Cursor.Next] = words[cursor + Cursor.Limit] = words[cursor + Cursor.NextRun] = start;
    }
    this.#takeRun(cursor, SLOT_BYTES[sizeClass]);
    return true;
  }

  /** Gives the class's cursor room for an object. Returns false if the heap has no free slot of this size. @internal */
  refill(sizeClass: number): boolean {
    const cursor = this.#cursorOf(sizeClass);
    if (this.#roomAt(cursor) > 0) return true;
    if (this.#words[cursor + Cursor.NextRun] === 0 && !this.#openPage(sizeClass, cursor)) return false;
    this.#takeRun(cursor, SLOT_BYTES[sizeClass]);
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
    const isLent = this.#pool.isLent(page) && !this.#pool.isFrozen(page);
    if (!isLent && table.get(page, PageField.List) !== this.reused) return false;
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
    this.#triggerBytes = this.#dueBytes;
  }

  /** Hands this cycle's pages to the frozen nursery, which must be swept, and starts the next cycle on others. @internal */
  freeze(): void {
    const words = this.#words;
    for (let i = 0; i < this.#activeCount; i++) {
      const cursor = this.#cursorOf(this.#active[i]);
      this.#frozen.noteEnd(words[cursor + Cursor.Page], words[cursor + Cursor.Next]);
      this.#slots.close(cursor);
      words[cursor + Cursor.Page] = Paging.None;
    }
    this.reused = this.#frozen.take(this.reused);
    this.#lastActiveCount = Math.max(1, this.#activeCount);
    this.#activeCount = 0;
    this.#handedBytes = 0;
    this.#triggerBytes = this.#dueBytes;
  }

  /** Ends the cycle. Call it when the survivors are promoted and the accounts settled: all else in the nursery is free. */
  reset(): void {
    this.freeze();
    this.#frozen.endTrace();
    this.#frozen.sweep(Infinity);
  }

  get #preferredBins(): number {
    return this.fillsHoles ? PREFERRED_BINS_TO_FILL : PREFERRED_BINS;
  }

  #cursorOf(sizeClass: number): number {
    return this.#cursors + (sizeClass << Cursor.ClassShift) + Cursor.Allocation;
  }

  #roomAt(cursor: number): number {
    return (this.#words[cursor + Cursor.Limit] - this.#words[cursor + Cursor.Next]) | 0;
  }

  /** Hands out the cursor's next run, or its first part if it is too long. It calls nothing. */
  #takeRun(cursor: number, slotBytes: number): void {
    const words = this.#words;
    const run = words[cursor + Cursor.NextRun];
    const pageStart = run & -this.#table.pageBytes;
    const link = words[run >>> 2];
    let bytes = (pageStart + (link & Run.EndMask) - run) | 0;
    if (bytes > this.#maxRunBytes && bytes > slotBytes) {
      bytes = this.#maxRunBytes - (this.#maxRunBytes % slotBytes) || slotBytes;
      words[(run + bytes) >>> 2] = link;
      words[cursor + Cursor.NextRun] = run + bytes;
    } else {
      const next = link >>> Run.NextShift;
      words[cursor + Cursor.NextRun] = next === 0 ? 0 : pageStart + (next << 2);
    }
    words[cursor + Cursor.Next] = run;
    words[cursor + Cursor.Limit] = run + bytes;
    this.#handedBytes += bytes;
  }

  #openPage(sizeClass: number, cursor: number): boolean {
    if (!this.hasPageFor(sizeClass)) return false;
    const { bins } = this.#accounts;
    let page = this.#pool.canLend ? bins.takeLowest(sizeClass, this.#preferredBins) : bins.takeLowest(sizeClass);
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
    return this.#slots.open(cursor, page, from) || this.#slots.open(cursor, page, 0);
  }
}
