import { NULL, type Null, type ObjectType, type Ref, SLOT_BYTES, type Space } from "@catalpa/alloc";
import { Header, Work } from "@catalpa/alloc/layout";
import type { Page, PageTable } from "@catalpa/pages";
import { checkArgument } from "@catalpa/pages/internal";
import { PageField, PageState, Paging } from "@catalpa/pages/layout";
import { KnownCopies } from "./known-copies.js";
import { Change } from "./layout.js";
import type { Roots } from "./roots.js";

/** The prices of looking at a reference, and of a move beyond its bytes, in the units of {@link Work}. */
const LOOK_WORK = 8;
const MOVE_WORK = 384;
/** How many levels below a child are replaced before it. What lies deeper is found through its own parent. */
const LEVELS_BELOW = 2;

/** A page from the bins above these is three quarters full, and not worth emptying. */
const SPARSE_BINS = 15;

/** What a compactor may copy. */
export interface Copyable {
  /** Whether nobody could tell an object of this type from an equal copy. */
  mayCopy(type: ObjectType): boolean;
  /** False lets it skip the pages with slots of this size, since none of their objects refers to one that may be copied. */
  hasParentsOf?(slotBytes: number): boolean;
  /** A pinned object is neither copied nor written to. */
  isPinned?(ref: Ref): boolean;
}

/**
 * Empties sparse pages in slices, by replacing the references into them with ones to equal copies. A round is `plan`, `choose`,
 * `replace`, two collections, and `refile`. Each of the three steps returns what is left of its budget, and has ended if that is above 0.
 * The program runs in between with no barrier:
 *
 * - The original stays as it is. Its count is dropped by way of the slot log, so it lives for as long as anything has it.
 * - An object is copied after its children, so that it and its copy stay equal, and other parents can be given the same one.
 *
 * A step may run only while no collection is counting, and no store is in the middle of an edit.
 */
export class Compactor {
  private readonly known: KnownCopies;
  readonly #space: Space;
  readonly #words: Int32Array;
  readonly #table: PageTable;
  readonly #roots: Roots["core"];
  readonly #copyable: Copyable;
  /** By size class, the pages that are still to be chosen. */
  readonly #quotas: Int32Array = new Int32Array(SLOT_BYTES.length);
  #chosenObjects: number = 0;
  #chosenBytes: number = 0;
  #copiedBytes: number = 0;
  #page: Page = Paging.None;
  #slot: number = 0;
  #left: number = 0;
  readonly #sink: Int32Array = new Int32Array(1);
  /** By size class, the page that the last copy went to. */
  readonly #targets: Int32Array = new Int32Array(SLOT_BYTES.length);

  constructor(space: Space, roots: Roots, copyable: Copyable) {
    checkArgument("Compactor", "a Space", space, "nursery");
    checkArgument("Compactor", "the space's Roots", roots, "handles");
    checkArgument("Compactor", "an object with the method mayCopy", copyable, "mayCopy");
    this.known = new KnownCopies(space);
    this.#space = space;
    this.#words = space.words;
    this.#table = space.pages.table;
    this.#roots = roots.core;
    this.#copyable = copyable;
  }

  /** How many pages the old space could do without, if its objects lay together. */
  get surplusPages(): number {
    return this.#space.core.allSurplusPages();
  }

  /** The size of the objects on the pages that this round has chosen. */
  get chosenBytes(): number {
    return this.#chosenBytes;
  }

  /** The size of all the copies that it has made, in every round so far. */
  get copiedBytes(): number {
    return this.#copiedBytes;
  }

  /** The memory that it takes outside the heap, to remember the copies of shared objects. */
  get tableBytes(): number {
    return this.known.bytes;
  }

  /** Gives that memory back. Call it when no further round is due. */
  clearTable(): void {
    this.known.clear();
  }

  /** Begins a round. A size class gives up only as many pages as its other pages have room for, so the heap does not grow. */
  plan(): void {
    this.#quotas.forEach((_, sizeClass) => (this.#quotas[sizeClass] = this.#space.core.surplusPagesOf(sizeClass)));
    this.#chosenObjects = this.#chosenBytes = 0;
  }

  /** Takes the emptiest pages out of use. It takes one that is three quarters full only if room `isShort`. */
  choose(budgetBytes: number, isShort: boolean = false): number {
    const { core, pages } = this.#space;
    for (let sizeClass = 0; sizeClass < SLOT_BYTES.length; sizeClass++) {
      for (; this.#quotas[sizeClass] > 0; this.#quotas[sizeClass]--, budgetBytes -= Work.Page) {
        if (budgetBytes <= 0) return budgetBytes;
        const page = pages.core.lowestInBins(core.binsOf(sizeClass), isShort ? Paging.Bins : SPARSE_BINS);
        if (page === Paging.None) break;
        core.vacatePage(page);
        this.#chosenObjects += pages.table.get(page, PageField.UsedSlots);
        this.#chosenBytes += pages.table.get(page, PageField.UsedSlots) * SLOT_BYTES[sizeClass];
      }
      this.#quotas[sizeClass] = 0;
    }
    this.known.expect(this.#chosenObjects);
    this.#page = pages.core.firstPage;
    this.#slot = 0;
    return budgetBytes;
  }

  /** Goes through the old objects and the handles, and gives each copies of its children on those pages. */
  replace(budgetBytes: number): number {
    this.#left = Math.ceil(Math.min(budgetBytes, 2 ** 30));
    while (this.#left > 0 && this.#space.pages.core.isMapped(this.#page)) {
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

  /** Ends a round, or gives one up: the pages that something still holds go back into use. */
  refile(budgetBytes: number): number {
    const { core } = this.#space;
    return (
      budgetBytes -
      Work.Page * core.filePagesOf(core.vacatingList(), Math.min(Work.MaxSteps, Math.ceil(budgetBytes / Work.Page)))
    );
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
    if (this.#copyable.hasParentsOf?.(this.#table.get(page, PageField.SlotBytes)) === false) return true;
    const count = this.#table.get(page, PageField.SlotCount);
    for (; (this.#slot = nextOldSlot(page, this.#slot)) < count; this.#slot++) {
      if (this.#left <= 0) return false;
      this.#left -= 2 * LOOK_WORK;
      const ref = addressOfSlot(page, this.#slot) as Ref;
      const isOld = (this.#words[ref >>> 2] & Header.TagMask) === Header.Old;
      if (isOld && !this.#copyable.isPinned?.(ref)) this.#replaceChildren(ref, LEVELS_BELOW);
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
    if (!this.#copyable.mayCopy(this.#space.types.ofHeader(header) as ObjectType) || this.#copyable.isPinned?.(ref))
      return true;
    const isSettled =
      this.#space.types.refsOf(header) === 0 ||
      (levels > 0 && this.#left > 0 && this.#replaceChildren(ref, levels - 1));
    const isShared = header >>> Header.CountShift > 1 || (header & Header.Spilled) !== 0;
    if (!this.#roots.ensureChanges(1 + this.#space.types.refsOf(header))) return false;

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
      this.#space.core.isOnHeap(ref) &&
      this.#table.get(this.#table.pageOf(ref), PageField.State) === PageState.Compacting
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
    this.#copiedBytes += slotBytes;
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
