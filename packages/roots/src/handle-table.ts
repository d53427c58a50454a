import {
  type Handle,
  type Handles,
  InvalidReferenceError,
  NULL,
  type Null,
  type Ref,
  type Space,
} from "@catalpa/alloc";
import { Work } from "@catalpa/alloc/layout";
import type { Page, PagePool, PageTable } from "@catalpa/pages";
import { show } from "@catalpa/pages/checks";
import { PageField, PageState, Paging } from "@catalpa/pages/layout";
import { ChangeLog } from "./change-log.js";
import { HandlePages } from "./handle-pages.js";

/**
 * A handle names one of these entries, here by word offset.
 *
 * ```
 *            ┌─────────────────────┬──────────────────────────────┐
 *  held      │ object or null      │ its last change × 2 │ LINKED │
 *  released  │ object │ RELEASED   │ next released       │ LINKED │
 *  free      │ next free │ FREE    │ its last change × 2 │ LINKED │
 *            └─────────────────────┴──────────────────────────────┘
 * ```
 */
enum Entry {
  Held = 0,
  /** A change is an index in the log. It is out of date unless the log's change at that index is one of this entry. */
  Link = 1,
  Bytes = 8,
}

const FREE = 1;
const RELEASED = 3;
/** So that no word of a page that goes back to the pool can pass for a young header. */
const LINKED = 1;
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
 * The handles of one heap, on pages from the pool. A collection looks only at those that have changed, and its work on
 * them is bounded by the nursery:
 *
 * - The log has those that were made or set since the last flip. It is short, since its length triggers a collection.
 *   A flip freezes it, and the program goes on with a second one.
 * - The released list has those that were let go while they were at rest. Releasing never collects, so it can be long.
 *   Its entries keep their counts and stay taken until a collection has the budget for them. Only a flip makes one
 *   droppable, since until then the program may be using its object without a count.
 *
 * Invariant: an entry with no change in the log has a count on what it holds, or will have when the frozen log is traced.
 */
export class HandleTable implements Handles {
  /** The length of the log at which the collector is next called. @internal */
  dueChanges: number;
  /** The changes since the last flip, and those before it that the collection has yet to count or drop. @internal */
  log: ChangeLog = new ChangeLog();
  /** @internal */
  frozenLog: ChangeLog = new ChangeLog();
  readonly #space: Space;
  readonly #words: Int32Array;
  readonly #table: PageTable;
  readonly #pool: PagePool;
  readonly #pages: HandlePages;
  readonly #collector: HandleCollector;
  readonly #maxChanges: number;
  /** The page list of those with a free entry. */
  readonly #open: number;
  /** The two ends of the list of entries that were released since the last flip, and the list of the earlier ones. */
  #released: number = NULL;
  #firstReleased: number = NULL;
  #droppable: number = NULL;
  #releasedCount: number = 0;
  #droppableCount: number = 0;
  #count: number = 0;
  /** The handle whose `set` is waiting for a pause, unless the user's code has released it there. */
  #setting: number = NULL;

  /** @internal */
  constructor(space: Space, collector: HandleCollector) {
    this.#space = space;
    this.#words = space.words;
    this.#table = space.pages.table;
    this.#pool = space.pages.pool;
    this.#pages = new HandlePages(space.pages.table);
    this.#collector = collector;
    this.#maxChanges = this.dueChanges = Math.ceil(space.nursery.bytes / Work.BytesPerChange);
    this.#open = space.pages.tables.fixed(1);
  }

  get count(): number {
    return this.#count;
  }

  /** The entries that are released, and have yet to be dropped. @internal */
  get releasedCount(): number {
    return this.#releasedCount;
  }

  /** Those of them that were released before the last flip. @internal */
  get droppableCount(): number {
    return this.#droppableCount;
  }

  /** How many of those each collection drops, whatever its strategy. @internal */
  get dropsPerCollection(): number {
    return DROPS_PER_CHANGE * this.#maxChanges;
  }

  /** The memory that the two logs take. They lie outside the linear memory, since a table without a collector never empties them. @internal */
  get logBytes(): number {
    return this.log.bytes + this.frozenLog.bytes;
  }

  get hasRoom(): boolean {
    return this.#words[this.#open] !== Paging.None || this.#pool.canTake;
  }

  /** @internal */
  get pageCount(): number {
    return this.#pages.count;
  }

  create<T extends Ref | Null>(ref: T): Handle<T> {
    if (ref !== NULL) this.#space.checkRef(ref, "The value for a handle");
    return this.createUnchecked(ref);
  }

  /** @internal */
  createUnchecked<T extends Ref | Null>(ref: T): Handle<T> {
    if (this.#isDue) this.#collector.onDue(ref);
    const table = this.#table;
    if (!this.hasRoom) this.#collector.makeRoom(ref);
    if (this.#words[this.#open] === Paging.None) this.#addPage();
    const page = this.#words[this.#open];
    const entry = table.get(page, PageField.FirstFreeHandle);
    const next = this.#words[this.#pages.wordOf(entry) + Entry.Held] & ~FREE;
    table.set(page, PageField.FirstFreeHandle, next);
    table.set(page, PageField.UsedSlots, table.get(page, PageField.UsedSlots) + 1);
    if (next === 0) table.unlink(page);
    this.#count++;
    this.#write(entry, NULL, ref);
    return entry as Handle<T>;
  }

  get<T extends Ref | Null>(handle: Handle<T>): T {
    this.#checkHandle(handle);
    return this.peek(handle);
  }

  /** @internal */
  peek<T extends Ref | Null>(handle: Handle<T>): T {
    return this.#words[this.#pages.wordOf(handle) + Entry.Held] as T;
  }

  set<T extends Ref | Null>(handle: Handle<T>, ref: T): void {
    this.#checkHandle(handle);
    if (ref !== NULL) this.#space.checkRef(ref, "The value for a handle");
    if (this.#isDue) this.#collectBeforeSetting(handle, ref);
    this.#write(handle, this.peek(handle), ref);
  }

  release(handle: Handle): void {
    this.#checkHandle(handle);
    if (handle === this.#setting) this.#setting = NULL;
    const word = this.#pages.wordOf(handle);
    const change = this.#changeOf(handle);
    if (change >= 0) {
      this.log.setHeld(change, NULL);
      this.#free(handle);
    } else {
      this.#words[word + Entry.Held] |= RELEASED;
      this.#words[word + Entry.Link] = this.#released | LINKED;
      if (this.#released === NULL) this.#firstReleased = handle;
      this.#released = handle;
      this.#releasedCount++;
    }
    this.#count--;
  }

  /** Calls `trace` with the word of each changed handle that holds an object. It is to promote and count that object. */
  traceChanged(trace: (word: number) => void): void {
    const { log } = this;
    for (let change = 0; change < log.length; change++) {
      if (log.heldAt(change) !== NULL && log.nodeAt(change) === NULL)
        trace(this.#pages.wordOf(log.entryAt(change)) + Entry.Held);
    }
  }

  /** After `traceChanged` and every other increment: calls `drop` for what changed handles held, and some released ones. */
  dropReplaced(drop: (ref: Ref) => void): void {
    this.freeze(true);
    this.dropFrozen(drop, Infinity);
    this.dropReleased(drop, this.dropsPerCollection);
  }

  /** After `dropReplaced`, in the same pause: calls `drop` for what up to `count` more released handles held. */
  dropReleased(drop: (ref: Ref) => void, count: number): void {
    for (; count > 0 && this.#droppable !== NULL; count--) {
      const entry = this.#droppable;
      const word = this.#pages.wordOf(entry);
      const held = this.#words[word + Entry.Held] & ~RELEASED;
      if (held !== NULL) drop(held as Ref);
      this.#droppable = this.#words[word + Entry.Link] & ~LINKED;
      this.#droppableCount--;
      this.#releasedCount--;
      this.#free(entry);
      this.#removeIfEmpty(this.#pages.pageOf(entry));
    }
  }

  /**
   * The handles' part of a flip, in constant time. The last frozen log must be used up.
   * @param isTraced Whether `traceChanged` has counted the changes. If not, `frozenLog.traceSome` is to.
   * @internal
   */
  freeze(isTraced: boolean): void {
    const { log } = this;
    this.log = this.frozenLog;
    this.frozenLog = log;
    log.traced = isTraced ? log.length : 0;
    if (this.#released === NULL) return;
    this.#words[this.#pages.wordOf(this.#firstReleased) + Entry.Link] = this.#droppable | LINKED;
    this.#droppable = this.#released;
    this.#droppableCount = this.#releasedCount;
    this.#released = NULL;
  }

  /** After every increment: calls `drop` for what frozen changes replaced, for about `steps`. Returns the steps taken. @internal */
  dropFrozen(drop: (ref: Ref) => void, steps: number): number {
    const log = this.frozenLog;
    let taken = 0;
    while (taken < steps && log.length > 0) {
      const last = log.length - 1;
      taken += log.replacedAt(last) === NULL ? 1 : Work.RootsPerDrop;
      if (log.replacedAt(last) !== NULL) drop(log.replacedAt(last) as Ref);
      if (log.nodeAt(last) === NULL) this.#removeIfEmpty(this.#pages.pageOf(log.entryAt(last)));
      log.pop();
    }
    return taken;
  }

  /** Calls `visit` with the object of each held or released entry of a page, unless the log has a change of it. @internal */
  forEachAtRestOn(page: Page, visit: (held: Ref) => void): void {
    for (let index = 0; index < this.entriesPerPage; index++) {
      const entry = this.#entryAt(page, index);
      const held = this.#words[this.#pages.wordOf(entry) + Entry.Held];
      const change = held & FREE ? -1 : this.#changeOf(entry);
      const isLogged = change >= 0 && this.log.heldAt(change) === held;
      if ((held & RELEASED) !== FREE && (held & ~RELEASED) !== NULL && !isLogged) visit((held & ~RELEASED) as Ref);
    }
  }

  /** @internal */
  get entriesPerPage(): number {
    return this.#table.pageBytes / Entry.Bytes;
  }

  /** The word in which an entry of a page holds its object with a count, or 0 if it is free, released or changed. @internal */
  wordAtRest(page: Page, index: number): number {
    const entry = this.#entryAt(page, index);
    const word = this.#pages.wordOf(entry) + Entry.Held;
    return this.#words[word] & FREE || this.#changeOf(entry) >= 0 ? 0 : word;
  }

  /** For compaction: has every entry of a page hold what `follow` makes of its object. @internal */
  followOn(page: Page, follow: (ref: Ref) => Ref): void {
    for (let index = 0; index < this.entriesPerPage; index++) {
      const word = this.#pages.wordOf(this.#entryAt(page, index)) + Entry.Held;
      const state = this.#words[word] & RELEASED;
      const held = this.#words[word] ^ state;
      if (state !== FREE && held !== NULL) this.#words[word] = follow(held as Ref) | state;
    }
  }

  /** Moves a page of handles to an idle page, and returns it to the pool. The handles stay the same. @internal */
  movePage(from: Page, to: Page): void {
    const table = this.#table;
    const start = table.startOf(from) >>> 2;
    this.#pool.keep(to, PageState.Handles);
    this.#words.copyWithin(table.startOf(to) >>> 2, start, start + (table.pageBytes >>> 2));
    table.set(to, PageField.FirstFreeHandle, table.get(from, PageField.FirstFreeHandle));
    table.set(to, PageField.UsedSlots, table.get(from, PageField.UsedSlots));
    if (table.get(from, PageField.List) !== 0) table.link(to, this.#open);
    this.#pages.move(from, to);
    table.fill(from, LINKED);
    table.set(from, PageField.UsedSlots, 0);
    table.unlink(from);
    this.#pool.put(from);
  }

  #entryAt(page: Page, index: number): number {
    return (this.#pages.firstHandleOf(page) + index * Entry.Bytes) | 0;
  }

  /** The index of the entry's change in the log, or -1. */
  #changeOf(entry: number): number {
    const change = this.#words[this.#pages.wordOf(entry) + Entry.Link] >>> 1;
    return change < this.log.length && this.log.entryAt(change) === entry ? change : -1;
  }

  #free(entry: number): void {
    const table = this.#table;
    const page = this.#pages.pageOf(entry);
    const next = table.get(page, PageField.FirstFreeHandle);
    this.#words[this.#pages.wordOf(entry) + Entry.Held] = next | FREE;
    table.set(page, PageField.FirstFreeHandle, entry);
    table.set(page, PageField.UsedSlots, table.get(page, PageField.UsedSlots) - 1);
    if (next === 0) table.link(page, this.#open);
  }

  #write(entry: number, before: Ref | Null, held: Ref | Null): void {
    const word = this.#pages.wordOf(entry);
    const change = this.#changeOf(entry);
    if (change >= 0) this.log.setHeld(change, held);
    else this.#words[word + Entry.Link] = (this.log.add(entry, before, held) << 1) | LINKED;
    this.#words[word + Entry.Held] = held;
  }

  get #isDue(): boolean {
    return this.log.length >= this.dueChanges || this.#space.stress;
  }

  #collectBeforeSetting(handle: Handle, ref: Ref | Null): void {
    // A listener's own `set` makes no pause.
    if (this.#setting !== NULL) return;
    this.#setting = handle;
    let isHeld: boolean;
    try {
      this.#collector.onDue(ref);
      isHeld = this.#setting === handle;
    } finally {
      this.#setting = NULL;
    }
    if (!isHeld) throw new InvalidReferenceError(`${show(handle)} was released by a listener while it was being set.`);
  }

  #checkHandle(handle: Handle): void {
    const isEntry =
      typeof handle === "number" && (handle & -Entry.Bytes) === handle && this.#pages.pageOf(handle) !== Paging.None;
    if (isEntry && (this.#words[this.#pages.wordOf(handle) + Entry.Held] & FREE) === 0) return;
    throw new InvalidReferenceError(`${show(handle)} is not a handle of this heap, or has been released.`);
  }

  #addPage(): void {
    const table = this.#table;
    const page = this.#pool.take(PageState.Handles);
    this.#pages.add(page);
    table.fill(page, LINKED);
    let next = 0;
    for (let index = this.entriesPerPage - 1; index >= 0; index--) {
      const entry = this.#entryAt(page, index);
      this.#words[this.#pages.wordOf(entry) + Entry.Held] = next | FREE;
      next = entry;
    }
    table.set(page, PageField.FirstFreeHandle, next);
    table.link(page, this.#open);
  }

  /** A change may name a page that has gone back to the pool since, or whose number another has taken. */
  #removeIfEmpty(page: Page): void {
    if (page === Paging.None || this.#table.get(page, PageField.UsedSlots) !== 0) return;
    this.#table.unlink(page);
    this.#pages.remove(page);
    this.#pool.put(page);
  }
}
