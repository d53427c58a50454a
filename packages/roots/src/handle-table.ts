import {
  type Handle,
  type Handles,
  InvalidReferenceError,
  NULL,
  type Null,
  type Ref,
  type Space,
} from "@catalpa/alloc";
import { type Page, type PagePool, type PageTable, show } from "@catalpa/pages";
import { PageField, PageState, Paging } from "@catalpa/pages/layout";

/**
 * A handle is the address of one of these entries, here by word offset.
 *
 * ```
 *  ┌─────────────────────────────┬─────────┬──────────────┐
 *  │ held, or next free | FREE   │ counted │ next changed │
 *  └─────────────────────────────┴─────────┴──────────────┘
 * ```
 */
enum Entry {
  /** What the program holds. In a free entry, the page's next free entry with the `FREE` bit. */
  Held = 0,
  /** The object whose count includes this entry: what it held at the last collection. */
  Counted = 1,
  /** The next entry that changed since the last collection, `LAST` for none, or 0 if this one did not change. */
  NextChanged = 2,
  Bytes = 12,
}

const FREE = 1;
const LAST = 1;

/**
 * The handles of one heap, on pages from the pool. Making, setting and releasing a handle only lists its entry as
 * changed, and a collection looks at no other entry.
 *
 * Invariant: an entry that is not listed holds what it has counted.
 */
export class HandleTable implements Handles {
  readonly #space: Space;
  readonly #words: Int32Array;
  readonly #table: PageTable;
  readonly #pool: PagePool;
  readonly #needPage: (protect: Ref | Null) => void;
  /** Page lists: those with a free entry, and those that a collection is about to return. */
  readonly #open: number;
  readonly #emptied: number;
  #changed: number = LAST;
  #count: number = 0;
  #pageCount: number = 0;

  /** @param needPage Called when the pool has no page. It makes one free, keeping `protect` in place, or throws. */
  constructor(space: Space, needPage: (protect: Ref | Null) => void) {
    this.#space = space;
    this.#words = space.words;
    this.#table = space.pages.table;
    this.#pool = space.pages.pool;
    this.#needPage = needPage;
    this.#open = space.pages.tables.fixed(1);
    this.#emptied = space.pages.tables.fixed(1);
  }

  get count(): number {
    return this.#count;
  }

  get pageCount(): number {
    return this.#pageCount;
  }

  create<T extends Ref | Null>(ref: T): Handle<T> {
    this.#checkValue(ref);
    const table = this.#table;
    if (this.#words[this.#open] === Paging.None) this.#addPage(ref);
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
    this.#checkValue(ref);
    this.#write(handle, ref);
  }

  release(handle: Handle): void {
    this.#checkHandle(handle);
    const table = this.#table;
    const page = table.pageOf(handle);
    const next = table.get(page, PageField.FirstFreeHandle);
    this.#write(handle, next | FREE);
    table.set(page, PageField.FirstFreeHandle, handle);
    table.set(page, PageField.UsedSlots, table.get(page, PageField.UsedSlots) - 1);
    if (next === 0) table.link(page, this.#open);
    this.#count--;
  }

  /** Calls `trace` with the word of each changed handle that holds an object. It is to promote and count that object. */
  traceChanged(trace: (word: number) => void): void {
    const words = this.#words;
    for (let entry = this.#changed; entry !== LAST; entry = words[(entry >>> 2) + Entry.NextChanged]) {
      if (this.#heldBy(entry) !== NULL) trace((entry >>> 2) + Entry.Held);
    }
  }

  /** After `traceChanged` and every other increment: calls `drop` for what the changed handles held before. */
  dropReplaced(drop: (ref: Ref) => void): void {
    const words = this.#words;
    const table = this.#table;
    while (this.#changed !== LAST) {
      const entry = this.#changed;
      const word = entry >>> 2;
      if (words[word + Entry.Counted] !== NULL) drop(words[word + Entry.Counted] as Ref);
      words[word + Entry.Counted] = this.#heldBy(entry);
      this.#changed = words[word + Entry.NextChanged];
      words[word + Entry.NextChanged] = 0;
      const page = table.pageOf(entry);
      if (table.get(page, PageField.UsedSlots) === 0) {
        table.unlink(page);
        table.link(page, this.#emptied);
      }
    }
    while (words[this.#emptied] !== Paging.None) this.#removePage(words[this.#emptied]);
  }

  /** Calls `visit` for every entry of a page of handles, free ones too. */
  forEachOn(page: Page, visit: (held: Ref | Null, counted: Ref | Null, isChanged: boolean) => void): void {
    const start = this.#table.startOf(page);
    for (let offset = 0; offset + Entry.Bytes <= this.#table.pageBytes; offset += Entry.Bytes) {
      const word = (start + offset) >>> 2;
      const counted = this.#words[word + Entry.Counted] as Ref | Null;
      visit(this.#heldBy(start + offset), counted, this.#words[word + Entry.NextChanged] !== 0);
    }
  }

  #heldBy(entry: number): Ref | Null {
    const held = this.#words[(entry >>> 2) + Entry.Held];
    return held & FREE ? NULL : (held as Ref | Null);
  }

  #write(entry: number, held: number): void {
    const word = entry >>> 2;
    this.#words[word + Entry.Held] = held;
    if (this.#words[word + Entry.NextChanged] !== 0) return;
    this.#words[word + Entry.NextChanged] = this.#changed;
    this.#changed = entry;
  }

  #checkValue(ref: Ref | Null): void {
    if (ref !== NULL) this.#space.checkRef(ref, "The value for a handle");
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

  #addPage(protect: Ref | Null): void {
    if (!this.#pool.canTake) this.#needPage(protect);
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
