import { InvalidReferenceError, NULL, type Null, type Ref, type Space } from "@catalpa/alloc";
import { Header } from "@catalpa/alloc/layout";
import type { Hosting } from "@catalpa/gc/hosting";
import type { Page } from "@catalpa/pages";
import type { RootChanges, RootSource } from "@catalpa/roots";
import { RefList } from "@catalpa/roots/internal";

/**
 * A weak handle, by word offset. Handles are numbered from 1. Those of one page's objects form a list, and so do the free ones.
 *
 * ```
 *  ┌────────────────┬──────┬──────────┬────────────┬───────────┬──────┐
 *  │ object or null │ next │ previous │ held until │ finalizer │ data │
 *  └────────────────┴──────┴──────────┴────────────┴───────────┴──────┘
 * ```
 */
enum Weak {
  Object = 0,
  Next = 1,
  Previous = 2,
  /** The flip at which its count departs. */
  HeldUntil = 3,
  Finalizer = 4,
  Data = 5,
  Words = 6,
  /** In `Previous`. */
  Free = -1,
}

/**
 * Handles that keep nothing alive. The object stays in place, and its handles are cleared when its page is settled after it has
 * been freed. A new or a read handle does hold it for a collection, until that has seen where the program has put it.
 */
export class WeakHandles implements RootSource {
  readonly #space: Space;
  readonly #hosting: Hosting;
  #table: Int32Array = new Int32Array(64 * Weak.Words);
  #count: number = 0;
  #firstFree: number = 0;
  /** By page. */
  readonly #firsts: Int32Array;
  /** The objects of new handles, which may be young, and those that have a count until the next flip. */
  #fresh: RefList = new RefList();
  #held: RefList = new RefList();
  /** The handles whose finalizers are due. */
  readonly #due: RefList = new RefList();
  #flips: number = 0;

  constructor(hosting: Hosting) {
    const { space } = hosting;
    const { table } = space.pages;
    this.#space = space;
    this.#hosting = hosting;
    this.#firsts = new Int32Array(table.firstPage + table.capacity);
    space.accounts.onFreed = (page): void => this.#clearDead(page);
    hosting.addRootSource(this);
  }

  get holdsBriefly(): boolean {
    return this.#held.length > 0;
  }

  /** What is not on the heap never dies. A finalizer of 0 is none. It never collects. */
  create(word: number, finalizer: number, data: number): number {
    const isOnHeap = this.#space.isOnHeap(word);
    if (isOnHeap) this.#space.checkRef(word, "The object of a weak handle");
    const handle = this.#firstFree || this.#addEntry();
    const [table, at] = [this.#table, handle * Weak.Words];
    this.#firstFree = table[at + Weak.Next];
    table[at + Weak.Object] = word;
    table[at + Weak.Next] = table[at + Weak.Previous] = 0;
    table[at + Weak.HeldUntil] = this.#flips + 2;
    table[at + Weak.Finalizer] = finalizer;
    table[at + Weak.Data] = data;
    if (!isOnHeap) return handle;
    const page = this.#space.pages.table.pageOf(word);
    const next = (table[at + Weak.Next] = this.#firsts[page]);
    table[next * Weak.Words + Weak.Previous] = this.#firsts[page] = handle;
    this.#fresh.push(word);
    return handle;
  }

  /** The object, or null if it has died. It never collects. */
  get(handle: number): Ref | Null {
    const [table, at] = [this.#table, this.#check(handle)];
    const { isOnHeap, counts } = this.#space;
    if (!isOnHeap(table[at + Weak.Object]) || this.#isHeld(at)) return table[at + Weak.Object] as Ref;
    this.#hosting.recallWorker();
    const ref = table[at + Weak.Object] as Ref | Null;
    if (ref === NULL || !this.#isOld(ref)) return NULL;
    // Garbage may be all that still counts it.
    counts.increment(ref);
    this.#held.push(ref);
    table[at + Weak.HeldUntil] = this.#flips + 1;
    return ref;
  }

  /** Its finalizer is not run. */
  release(handle: number): void {
    const [table, at] = [this.#table, this.#check(handle)];
    if (this.#space.isOnHeap(table[at + Weak.Object])) this.#unlink(handle);
    table[at + Weak.Finalizer] = 0;
    table[at + Weak.Previous] = Weak.Free;
    table[at + Weak.Next] = this.#firstFree;
    this.#firstFree = handle;
  }

  /** Calls `finalize` once for each object that has died. Its handle is still to be released. */
  runFinalizers(finalize: (finalizer: number, handle: number, data: number) => void): void {
    while (this.#due.length > 0) {
      const handle = this.#due.at(--this.#due.length);
      const at = handle * Weak.Words;
      const finalizer = this.#table[at + Weak.Finalizer];
      // It may have been released since, and even been used again.
      if (finalizer === 0 || this.#table[at + Weak.Object] !== NULL) continue;
      this.#table[at + Weak.Finalizer] = 0;
      finalize(finalizer, handle, this.#table[at + Weak.Data]);
    }
  }

  update(changes: RootChanges): void {
    const [fresh, held] = [this.#fresh, this.#held];
    for (let i = 0; i < held.length; i++) changes.depart(held.at(i));
    for (let i = 0; i < fresh.length; i++) changes.add(fresh.at(i));
    held.length = 0;
    this.#held = fresh;
    this.#fresh = held;
    this.#flips++;
  }

  forEachHeld(visit: (ref: Ref) => void): void {
    for (const ref of this.#held) visit(ref);
  }

  forEachPinned(visit: (ref: Ref) => void): void {
    this.forEachHeld(visit);
    for (const first of this.#firsts) if (first !== 0) visit(this.#table[first * Weak.Words + Weak.Object] as Ref);
  }

  #isHeld(at: number): boolean {
    return ((this.#table[at + Weak.HeldUntil] - this.#flips) | 0) > 0;
  }

  #isOld(ref: Ref): boolean {
    return (this.#space.words[ref >>> 2] & Header.TagMask) === Header.Old;
  }

  #clearDead(page: Page): void {
    const table = this.#table;
    for (let handle = this.#firsts[page], next; handle !== 0; handle = next) {
      const at = handle * Weak.Words;
      next = table[at + Weak.Next];
      if (this.#isHeld(at) || this.#isOld(table[at + Weak.Object] as Ref)) continue;
      this.#unlink(handle);
      if (table[at + Weak.Finalizer] !== 0) this.#due.push(handle);
    }
  }

  /** Entry 0 takes the writes that are for nobody. */
  #unlink(handle: number): void {
    const [table, at] = [this.#table, handle * Weak.Words];
    const [next, previous] = [table[at + Weak.Next], table[at + Weak.Previous]];
    if (previous === 0) this.#firsts[this.#space.pages.table.pageOf(table[at + Weak.Object])] = next;
    table[previous * Weak.Words + Weak.Next] = next;
    table[next * Weak.Words + Weak.Previous] = previous;
    table[at + Weak.Object] = NULL;
  }

  #check(handle: number): number {
    const at = handle * Weak.Words;
    if (handle >= 1 && handle <= this.#count && this.#table[at + Weak.Previous] !== Weak.Free) return at;
    throw new InvalidReferenceError(`${handle} is not a weak handle, or has been released.`);
  }

  #addEntry(): number {
    if ((this.#count + 1) * Weak.Words === this.#table.length) {
      const larger = new Int32Array(2 * this.#table.length);
      larger.set(this.#table);
      this.#table = larger;
    }
    return ++this.#count;
  }
}
