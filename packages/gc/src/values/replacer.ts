import { NULL, type Null, type Ref, SLOT_BYTES, type Space } from "@catalpa/alloc";
import { Header, Work } from "@catalpa/alloc/layout";
import type { Page, PageTable } from "@catalpa/pages";
import { PageField, PageState, Paging } from "@catalpa/pages/layout";
import type { Roots } from "@catalpa/roots";
import { Change } from "@catalpa/roots/layout";
import type { Moves } from "@catalpa/values/collector";
import { KnownCopies } from "./known-copies.js";
import type { PinnedObjects } from "./pinned-objects.js";

/** The prices of looking at a reference, and of a move beyond its bytes, in the units of {@link Work}. */
const LOOK_WORK = 8;
const MOVE_WORK = 384;
/** How many levels below a child are replaced before it. What lies deeper is found through its own parent. */
const LEVELS_BELOW = 2;

/**
 * One pass over the old objects and the handles, which replaces the references into vacating pages with ones to equal copies.
 * It can stop after any object, and the program runs in between with no barrier:
 *
 * - Only parts of typed values are copied, of which nobody can tell the copy from the original.
 * - The original stays as it is. Its count is dropped by way of the slot log, so it lives for as long as anything has it.
 * - An object is copied after its children, so that it and its copy stay equal, and other parents can be given the same one.
 * - A pinned object is neither copied nor written to, since another thread may be reading it.
 *
 * It may run only while no collection is counting, no store is in the middle of an edit, and all pinned objects are known.
 */
export class Replacer {
  readonly known: KnownCopies;
  /** The slots of all the copies that it has made. */
  copiedBytes: number = 0;
  readonly #space: Space;
  readonly #words: Int32Array;
  readonly #table: PageTable;
  readonly #roots: Roots["core"];
  readonly #pinned: PinnedObjects;
  readonly #moves: Moves;
  #page: Page = Paging.None;
  #slot: number = 0;
  #left: number = 0;
  readonly #sink: Int32Array = new Int32Array(1);
  /** By size class, the page that the last copy went to. */
  readonly #targets: Int32Array = new Int32Array(SLOT_BYTES.length);

  constructor(space: Space, roots: Roots, moves: Moves, pinned: PinnedObjects) {
    this.known = new KnownCopies(space);
    this.#space = space;
    this.#words = space.words;
    this.#table = space.pages.table;
    this.#roots = roots.core;
    this.#pinned = pinned;
    this.#moves = moves;
  }

  get hasEnded(): boolean {
    return !this.#space.pages.core.isMapped(this.#page);
  }

  /** @param objects How many there are on the vacating pages. */
  begin(objects: number): void {
    this.known.expect(objects);
    this.#page = this.#space.pages.core.firstPage;
    this.#slot = 0;
  }

  /** Returns what is left of the budget. */
  advance(budgetBytes: number): number {
    this.#left = Math.ceil(Math.min(budgetBytes, 2 ** 30));
    this.#moves.noteOldMoved();
    while (this.#left > 0 && !this.hasEnded) {
      const state = this.#table.get(this.#page, PageField.State);
      const isDone =
        state === PageState.Empty ||
        state === PageState.List ||
        (state === PageState.Handles ? this.#visitHandles(this.#page) : this.#visitObjects(this.#page));
      if (!isDone) break;
      this.#left -= Work.Root;
      this.#page++;
      this.#slot = 0;
    }
    return this.#left;
  }

  #visitHandles(page: Page): boolean {
    for (; this.#slot < this.#roots.entriesPerPage(); this.#slot++) {
      if (this.#left <= 0) return false;
      this.#left -= LOOK_WORK;
      const entry = this.#roots.entryAtRest(page, this.#slot);
      if (entry !== 0) this.#replace(entry >>> 2, LEVELS_BELOW);
    }
    return true;
  }

  #visitObjects(page: Page): boolean {
    const { nextOldSlot, addressOfSlot } = this.#space.core;
    if (!this.#moves.hasParentsOf(this.#table.get(page, PageField.SlotBytes))) return true;
    const count = this.#table.get(page, PageField.SlotCount);
    for (; (this.#slot = nextOldSlot(page, this.#slot)) < count; this.#slot++) {
      if (this.#left <= 0) return false;
      this.#left -= 2 * LOOK_WORK;
      const ref = addressOfSlot(page, this.#slot) as Ref;
      const isOld = (this.#words[ref >>> 2] & Header.TagMask) === Header.Old;
      if (isOld && !this.#pinned.has(ref)) this.#replaceChildren(ref, LEVELS_BELOW);
    }
    return true;
  }

  /** Returns whether no child is left that is to move. */
  #replaceChildren(parent: Ref, levels: number): boolean {
    const first = (parent >>> 2) + Header.Words;
    const refs = this.#space.types.refsOf(this.#words[parent >>> 2]);
    let isSettled = true;
    this.#left -= refs * LOOK_WORK;
    // The processor overlaps these loads, where it would wait for each in the loop below.
    for (let word = first; word < first + refs; word++) {
      if (this.#isLeaving(this.#words[word])) this.#sink[0] |= this.#words[this.#words[word] >>> 2];
    }
    for (let word = first; word < first + refs; word++) isSettled = this.#replace(word, levels) && isSettled;
    return isSettled;
  }

  /** Returns whether the word is left with nothing that is to move. */
  #replace(word: number, levels: number): boolean {
    const words = this.#words;
    const ref = words[word] as Ref;
    if (!this.#isLeaving(ref)) return true;
    const header = words[ref >>> 2];
    this.#left -= Work.Root;
    if (!this.#moves.mayCopy(header) || this.#pinned.has(ref)) return true;
    const isSettled =
      this.#space.types.refsOf(header) === 0 ||
      (levels > 0 && this.#left > 0 && this.#replaceChildren(ref, levels - 1));
    const isShared = header >>> Header.CountShift > 1 || (header & Header.Spilled) !== 0;
    if (!this.#roots.reserveChanges(1 + this.#space.types.refsOf(header))) return false;

    let copy = this.known.find(ref);
    if (copy !== NULL) this.#space.counts.increment(copy);
    else if (!isShared) copy = this.#copy(ref);
    else if (isSettled) copy = this.known.add(ref, this.#copy);
    if (copy === NULL) return false;
    words[word] = copy;
    this.#roots.logChange(copy | Change.IsNode, ref, NULL);
    this.#left -= MOVE_WORK;
    return true;
  }

  #isLeaving(ref: number): boolean {
    return (
      this.#space.core.isOnHeap(ref) && this.#table.get(this.#table.pageOf(ref), PageField.State) === PageState.Vacating
    );
  }

  /** A copy with a count of one, or null if there is no room. */
  readonly #copy = (ref: Ref): Ref | Null => {
    const { words, core, counts, types } = this.#space;
    const page = this.#pageFor(this.#table.get(this.#table.pageOf(ref), PageField.SizeClass));
    if (page === Paging.None) return NULL;
    const copy = core.copyToSlot(ref, page, core.nextFreeSlot(page, 0)) as Ref;
    const object = copy >>> 2;
    words[object] = (words[object] & Header.TypeMask) | Header.Old | Header.CountOne;
    core.bookSlots(page, 1);
    core.filePage(page);
    for (let field = object + Header.Words, last = object + types.refsOf(words[object]); field <= last; field++) {
      const child = words[field] as Ref;
      if (!this.#space.core.isOnHeap(child)) continue;
      // A store has written a young child into its node.
      if ((words[child >>> 2] & Header.TagMask) === Header.Young)
        this.#roots.logChange(copy | Change.IsNode, NULL, child);
      else counts.increment(child);
      this.#left -= Work.Root;
    }
    const slotBytes = this.#table.get(page, PageField.SlotBytes);
    this.copiedBytes += slotBytes;
    this.#left -= slotBytes;
    return copy;
  };

  /** Other allocation may have taken the free slots that the copies were meant for, and then an empty page must do. */
  #pageFor(sizeClass: number): Page {
    const { core, pages } = this.#space;
    const bins = core.binsOf(sizeClass);
    const last = this.#targets[sizeClass];
    const list = last === Paging.None ? 0 : this.#table.get(last, PageField.List);
    if ((list - bins) >>> 0 < Paging.Bins * 4) return last;
    let page = pages.core.lowestInBins(bins, Paging.Bins);
    if (page === Paging.None && pages.core.sparePages() > 0) {
      page = pages.pool.take(PageState.Old);
      core.formatPage(page, sizeClass);
    }
    return (this.#targets[sizeClass] = page);
  }
}
