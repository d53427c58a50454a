import {
  type Handle,
  type Handles,
  InvalidReferenceError,
  NULL,
  type Null,
  type Ref,
  type Space,
} from "@catalpa/alloc";
import type { Page, PagePool, PageTable } from "@catalpa/pages";
import { show } from "@catalpa/pages/internal";
import { PageField, PageState, Paging } from "@catalpa/pages/layout";

/**
 * A handle is the address of one of these entries, here by word offset.
 *
 * ```
 *  ┌─────────────────────────────┬─────────┬──────┐
 *  │ held, or next free | FREE   │ counted │ next │
 *  └─────────────────────────────┴─────────┴──────┘
 * ```
 */
enum Entry {
  /** What the program holds. In a free entry, the page's next free entry with the `FREE` bit. */
  Held = 0,
  /** The object whose count includes this entry: what it held at the last collection. */
  Counted = 1,
  /** The next entry of the changed or the released list, `LAST` for none, or 0 if this one is on neither. */
  Next = 2,
  Bytes = 12,
}

const FREE = 1;
const LAST = 1;
/** A collection is due when one handle has changed for so many bytes of the nursery. */
const NURSERY_BYTES_PER_CHANGE = 64;
/** More than 1, so that dropping gains on making. */
const DROPS_PER_CHANGE = 2;

/** What the table asks of a collector. Each may collect, and must keep `protect` in place. */
export interface HandleCollector {
  /** So many handles have changed that it is time to collect. Under stress it is called for every change. */
  onDue(protect: Ref | Null): void;
  /** Returns once `hasRoom` holds, or throws. */
  makeRoom(protect: Ref | Null): void;
}

/**
 * The handles of one heap, on pages from the pool. A collection looks only at the entries of two lists, and its work on
 * each is bounded by the nursery:
 *
 * - The changed list has those that were made or set since the last collection. It is short, since its length triggers
 *   a collection.
 * - The released list has those that were let go while they were at rest. Releasing never collects, so it can be long.
 *   Its entries keep their counts and stay taken until a collection has the budget for them.
 *
 * Invariant: an entry that is on neither list holds what it has counted.
 */
export class HandleTable implements Handles {
  readonly #space: Space;
  readonly #words: Int32Array;
  readonly #table: PageTable;
  readonly #pool: PagePool;
  readonly #collector: HandleCollector;
  readonly #maxChanges: number;
  /** Page lists: those with a free entry, and those that a collection is about to return. */
  readonly #open: number;
  readonly #emptied: number;
  #changed: number = LAST;
  #changedCount: number = 0;
  #released: number = LAST;
  #releasedCount: number = 0;
  #count: number = 0;
  #pageCount: number = 0;

  /** @internal */
  constructor(space: Space, collector: HandleCollector) {
    this.#space = space;
    this.#words = space.words;
    this.#table = space.pages.table;
    this.#pool = space.pages.pool;
    this.#collector = collector;
    this.#maxChanges = Math.ceil(space.nursery.bytes / NURSERY_BYTES_PER_CHANGE);
    this.#open = space.pages.tables.fixed(1);
    this.#emptied = space.pages.tables.fixed(1);
  }

  get count(): number {
    return this.#count;
  }

  /** The entries that are released, and have yet to be dropped. @internal */
  get releasedCount(): number {
    return this.#releasedCount;
  }

  get hasRoom(): boolean {
    return this.#words[this.#open] !== Paging.None || this.#pool.canTake;
  }

  /** @internal */
  get pageCount(): number {
    return this.#pageCount;
  }

  create<T extends Ref | Null>(ref: T): Handle<T> {
    this.#beforeChange(ref);
    const table = this.#table;
    if (!this.hasRoom) this.#collector.makeRoom(ref);
    if (this.#words[this.#open] === Paging.None) this.#addPage();
    const page = this.#words[this.#open];
    const entry = table.get(page, PageField.FirstFreeHandle);
    const next = this.#words[(entry >>> 2) + Entry.Held] & ~FREE;
    table.set(page, PageField.FirstFreeHandle, next);
    table.set(page, PageField.UsedSlots, table.get(page, PageField.UsedSlots) + 1);
    if (next === 0) table.unlink(page);
    this.#count++;
    this.#write(entry, ref);
    return entry as Handle<T>;
  }

  get<T extends Ref | Null>(handle: Handle<T>): T {
    this.#checkHandle(handle);
    return this.#words[(handle >>> 2) + Entry.Held] as T;
  }

  set<T extends Ref | Null>(handle: Handle<T>, ref: T): void {
    this.#checkHandle(handle);
    this.#beforeChange(ref);
    this.#write(handle, ref);
  }

  release(handle: Handle): void {
    this.#checkHandle(handle);
    const word = handle >>> 2;
    this.#count--;
    if (this.#words[word + Entry.Next] !== 0) return this.#free(handle);
    this.#words[word + Entry.Held] = FREE;
    this.#words[word + Entry.Next] = this.#released;
    this.#released = handle;
    this.#releasedCount++;
  }

  /** Calls `trace` with the word of each changed handle that holds an object. It is to promote and count that object. */
  traceChanged(trace: (word: number) => void): void {
    const words = this.#words;
    for (let entry = this.#changed; entry !== LAST; entry = words[(entry >>> 2) + Entry.Next]) {
      if (this.#heldBy(entry) !== NULL) trace((entry >>> 2) + Entry.Held);
    }
  }

  /** After `traceChanged` and every other increment: calls `drop` for what changed handles held, and some released ones. */
  dropReplaced(drop: (ref: Ref) => void): void {
    while (this.#changed !== LAST) this.#changed = this.#settle(this.#changed, drop);
    this.#changedCount = 0;
    this.dropReleased(drop, DROPS_PER_CHANGE * this.#maxChanges);
  }

  /** After `dropReplaced`, in the same pause: calls `drop` for what up to `count` more released handles held. */
  dropReleased(drop: (ref: Ref) => void, count: number): void {
    for (; count > 0 && this.#released !== LAST; count--) {
      this.#free(this.#released);
      this.#released = this.#settle(this.#released, drop);
      this.#releasedCount--;
    }
    while (this.#words[this.#emptied] !== Paging.None) this.#removePage(this.#words[this.#emptied]);
  }

  /** Calls `visit` for every entry of a page of handles, free ones too. @internal */
  forEachOn(page: Page, visit: (held: Ref | Null, counted: Ref | Null, isListed: boolean) => void): void {
    const start = this.#table.startOf(page);
    for (let offset = 0; offset + Entry.Bytes <= this.#table.pageBytes; offset += Entry.Bytes) {
      const word = (start + offset) >>> 2;
      const counted = this.#words[word + Entry.Counted] as Ref | Null;
      visit(this.#heldBy(start + offset), counted, this.#words[word + Entry.Next] !== 0);
    }
  }

  #heldBy(entry: number): Ref | Null {
    const held = this.#words[(entry >>> 2) + Entry.Held];
    return held & FREE ? NULL : (held as Ref | Null);
  }

  /** Makes a listed entry count what it holds, and returns the rest of its list. */
  #settle(entry: number, drop: (ref: Ref) => void): number {
    const words = this.#words;
    const word = entry >>> 2;
    if (words[word + Entry.Counted] !== NULL) drop(words[word + Entry.Counted] as Ref);
    words[word + Entry.Counted] = this.#heldBy(entry);
    const rest = words[word + Entry.Next];
    words[word + Entry.Next] = 0;
    const page = this.#table.pageOf(entry);
    if (this.#table.get(page, PageField.UsedSlots) === 0) {
      this.#table.unlink(page);
      this.#table.link(page, this.#emptied);
    }
    return rest;
  }

  /** Puts a listed entry on its page's free list. */
  #free(entry: number): void {
    const table = this.#table;
    const page = table.pageOf(entry);
    const next = table.get(page, PageField.FirstFreeHandle);
    this.#words[(entry >>> 2) + Entry.Held] = next | FREE;
    table.set(page, PageField.FirstFreeHandle, entry);
    table.set(page, PageField.UsedSlots, table.get(page, PageField.UsedSlots) - 1);
    if (next === 0) table.link(page, this.#open);
  }

  #write(entry: number, held: number): void {
    const word = entry >>> 2;
    this.#words[word + Entry.Held] = held;
    if (this.#words[word + Entry.Next] !== 0) return;
    this.#words[word + Entry.Next] = this.#changed;
    this.#changed = entry;
    this.#changedCount++;
  }

  #beforeChange(ref: Ref | Null): void {
    if (ref !== NULL) this.#space.checkRef(ref, "The value for a handle");
    if (this.#changedCount >= this.#maxChanges || this.#space.stress) this.#collector.onDue(ref);
  }

  #checkHandle(handle: Handle): void {
    const table = this.#table;
    const address = typeof handle === "number" ? handle | 0 : NULL;
    const page = table.pageOf(address);
    const offset = table.offsetOf(address);
    const isEntry =
      address === handle &&
      this.#pool.isMapped(page) &&
      table.get(page, PageField.State) === PageState.Handles &&
      offset % Entry.Bytes === 0 &&
      offset + Entry.Bytes <= table.pageBytes;
    if (isEntry && (this.#words[(handle >>> 2) + Entry.Held] & FREE) === 0) return;
    throw new InvalidReferenceError(`${show(handle)} is not a handle of this heap, or has been released.`);
  }

  #addPage(): void {
    const table = this.#table;
    const page = this.#pool.take(PageState.Handles);
    const start = table.startOf(page);
    table.fill(page, 0);
    let next = 0;
    for (let i = Math.floor(table.pageBytes / Entry.Bytes) - 1; i >= 0; i--) {
      const entry = start + i * Entry.Bytes;
      this.#words[(entry >>> 2) + Entry.Held] = next | FREE;
      next = entry;
    }
    table.set(page, PageField.FirstFreeHandle, next);
    table.link(page, this.#open);
    this.#pageCount++;
  }

  /** Every word of the page is now 0 or has the `FREE` bit, so none can pass for a young header. */
  #removePage(page: Page): void {
    this.#table.unlink(page);
    this.#pool.put(page);
    this.#pageCount--;
  }
}
