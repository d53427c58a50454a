import { SLOT_BYTES } from "@catalpa/alloc";
import { Work } from "@catalpa/alloc/layout";
import { KiB } from "@catalpa/pages/checks";
import { PageField, Paging } from "@catalpa/pages/layout";
import type { Moves } from "@catalpa/values/collector";
import type { Collector } from "../collector.js";
import { Gc } from "../layout.js";
import { PinnedObjects } from "./pinned-objects.js";
import { Replacer } from "./replacer.js";
import type { Leases } from "./sharing/leases.js";

enum Stage {
  Resting,
  Choose,
  Replace,
  Wait,
  Refile,
}

/** A round is due when this share of the old pages could be freed, and at least so many bytes. */
const SURPLUS_SHARE = 1 / 6;
const MIN_SURPLUS_BYTES = 256 * KiB;
/** A page from the bins above these is three quarters full, and not worth emptying. */
const SPARSE_BINS = 15;
/** The originals are dropped by the first collection after the pass, and have been freed by the second. */
const COLLECTIONS_TO_WAIT = 2;
/** A round that copies less than this share of what it meant to is followed by a rest, which doubles each time. */
const POOR_SHARE = 1 / 4;
const MAX_REST = 16;
/** During a round, and for so many nurseries after it, a cycle is this share of the old space. */
const WATCHED_NURSERIES = 2;
const CYCLE_SHARE = 1 / 16;
const MIN_CYCLE_BYTES = 256 * KiB;
/** The work for each byte allocated during a round. */
const RATE = 6;
/**
 * A heap is tight when the room that it has left is less than this share of the old space. A round must then end before that room
 * is used up. So it begins sooner, takes fuller pages, and goes faster by as much as the room falls short, up to a limit.
 */
const TIGHT_SHARE = 1 / 4;
const MAX_HASTE = 16;
const ROOM_PER_CYCLE = 16;
const MIN_TIGHT_BYTES = 32 * KiB;
/** Leases that come and go make marking begin again. A round is given up when that has cost so many times the old space. */
const MAX_MARKING = 8;

/**
 * Keeps typed values dense, in rounds that run in slices between the other work of collections.
 *
 * ```
 *  Resting ──► Choose ────────────► Replace ─────────► Wait ─────────────► Refile ──► Resting, or Choose
 *              take the emptiest    copy their objects  collections free    pages that something
 *              pages out of use     into other pages    the originals       still holds
 * ```
 *
 * A size class gives up only as many pages as its other pages have room for, so a round does not make the heap grow.
 */
export class SlicedCompaction {
  readonly #collector: Collector;
  readonly #moves: Moves;
  readonly #pinned: PinnedObjects;
  readonly #replacer: Replacer;
  #stage: Stage = Stage.Resting;
  /** By size class, the pages that are still to be chosen. */
  readonly #quotas: Int32Array = new Int32Array(SLOT_BYTES.length);
  #isDue: boolean = false;
  #waits: number = 0;
  /** The objects on the chosen pages, and what had been copied before them. */
  #chosenObjects: number = 0;
  #chosenBytes: number = 0;
  #copiedBefore: number = 0;
  #markingWork: number = 0;
  /** The last rest, as a multiple of the old space, and the allocation that is left of it. */
  #rest: number = 0;
  #restBytes: number = 0;
  /** For how much more allocation the cycles stay short. */
  #watchedBytes: number = 0;

  constructor(collector: Collector, moves: Moves, leases: Leases) {
    this.#collector = collector;
    this.#moves = moves;
    this.#pinned = new PinnedObjects(collector.space, leases);
    this.#replacer = new Replacer(collector.space, collector.roots, moves, this.#pinned);
  }

  /** The memory that it takes outside the heap. */
  get bytes(): number {
    return this.#replacer.known.bytes;
  }

  /** Call it when a collection has swept. Allocation has then filled what holes it will, and release has made no new ones. */
  review(allocatedBytes: number): void {
    this.#restBytes -= allocatedBytes;
    if (this.#stage === Stage.Resting) this.#watchedBytes -= allocatedBytes;
    if (this.#stage === Stage.Resting || (this.#stage === Stage.Wait && --this.#waits === 0)) this.#plan();
    this.#tellPacer();
  }

  /** One slice. No collection may be counting. Returns the work done. */
  advance(budgetBytes: number): number {
    const { block } = this.#collector;
    const { copiedBytes } = this.#replacer;
    let left = budgetBytes;
    if (this.#stage === Stage.Refile) left = this.#refile(left);
    if (this.#stage === Stage.Choose && left > 0) left = this.#choose(left);
    if (this.#stage === Stage.Replace && left > 0) left = this.#replace(left);
    block.setFloat(Gc.CopiedBytes, block.getFloat(Gc.CopiedBytes) + this.#replacer.copiedBytes - copiedBytes);
    this.#tellPacer();
    return budgetBytes - left;
  }

  /** Gives the round up, and its pages back to allocation. */
  stop(): void {
    const { core } = this.#collector.space;
    core.filePagesOf(core.vacatingList(), Work.MaxSteps);
    this.#replacer.known.clear();
    this.#pinned.clear();
    this.#stage = Stage.Resting;
    this.#tellPacer();
  }

  /** A round takes three collections, and the heap grows meanwhile. So cycles are kept short. */
  #tellPacer(): void {
    const { block, space } = this.#collector;
    const hasWork = this.#stage !== Stage.Resting && this.#stage !== Stage.Wait;
    const usualBytes = Math.max(MIN_CYCLE_BYTES, CYCLE_SHARE * space.accounts.oldBytes);
    const cycleBytes =
      this.#haste > 1 ? Math.min(usualBytes, Math.max(MIN_TIGHT_BYTES, this.#roomBytes / ROOM_PER_CYCLE)) : usualBytes;
    block.setFloat(Gc.ExtensionRate, hasWork ? RATE * this.#haste : 0);
    block.setFloat(Gc.ExtensionCycleBytes, this.#watchedBytes > 0 ? cycleBytes : Infinity);
  }

  #plan(): void {
    const { core, nursery } = this.#collector.space;
    this.#isDue = this.#restBytes <= 0 && this.#isSparse;
    if (this.#isDue) {
      this.#quotas.forEach((_, sizeClass) => (this.#quotas[sizeClass] = core.surplusPagesOf(sizeClass)));
      this.#watchedBytes = WATCHED_NURSERIES * nursery.bytes;
    } else {
      this.#replacer.known.clear();
    }
    if (this.#isDue || this.#stage === Stage.Wait) this.#stage = Stage.Refile;
  }

  get #roomBytes(): number {
    const { core, table } = this.#collector.space.pages;
    return core.sparePages() * table.pageBytes;
  }

  /** 1 unless the heap is tight. */
  get #haste(): number {
    return Math.min(
      MAX_HASTE,
      Math.max(1, (TIGHT_SHARE * this.#collector.space.accounts.oldBytes) / (this.#roomBytes + 1)),
    );
  }

  get #isSparse(): boolean {
    const { space, settings } = this.#collector;
    const { accounts, nursery, core } = space;
    const { table, pool } = space.pages;
    if (!this.#moves.hasOwners) return false;
    if (settings.stress > 0) return core.allSurplusPages() > 0;
    // With so many empty pages at hand, the heap is far from growing.
    if (pool.idlePages * table.pageBytes > nursery.bytes + accounts.oldBytes) return false;
    const wantedPages = Math.max(MIN_SURPLUS_BYTES / table.pageBytes, SURPLUS_SHARE * accounts.oldPages) / this.#haste;
    const freePages = accounts.oldPages - accounts.oldBytes / table.pageBytes;
    return freePages >= wantedPages && core.allSurplusPages() >= wantedPages;
  }

  #refile(left: number): number {
    const { core } = this.#collector.space;
    const maxPages = Math.min(Work.MaxSteps, Math.ceil(left / Work.Page));
    const pages = core.filePagesOf(core.vacatingList(), maxPages);
    if (pages < maxPages) this.#stage = this.#isDue ? Stage.Choose : Stage.Resting;
    this.#chosenObjects = this.#chosenBytes = 0;
    return left - pages * Work.Page;
  }

  #choose(left: number): number {
    const { core, pages } = this.#collector.space;
    for (let sizeClass = 0; sizeClass < SLOT_BYTES.length; sizeClass++) {
      for (; this.#quotas[sizeClass] > 0; this.#quotas[sizeClass]--, left -= Work.Page) {
        if (left <= 0) return left;
        const page = pages.core.lowestInBins(core.binsOf(sizeClass), this.#haste > 1 ? Paging.Bins : SPARSE_BINS);
        if (page === Paging.None) break;
        core.vacatePage(page);
        this.#chosenObjects += pages.table.get(page, PageField.UsedSlots);
        this.#chosenBytes += pages.table.get(page, PageField.UsedSlots) * SLOT_BYTES[sizeClass];
      }
      this.#quotas[sizeClass] = 0;
    }
    this.#copiedBefore = this.#replacer.copiedBytes;
    this.#markingWork = 0;
    this.#replacer.begin(this.#chosenObjects);
    this.#stage = Stage.Replace;
    return left;
  }

  #replace(left: number): number {
    const { space } = this.#collector;
    const [replacer, pinned] = [this.#replacer, this.#pinned];
    if (this.#chosenBytes > 0 && this.#markingWork <= MAX_MARKING * space.accounts.oldBytes) {
      const unspent = pinned.mark(left);
      this.#markingWork += left - unspent;
      left = unspent;
      if (pinned.isComplete && left > 0 && !this.#moves.isEditing) left = replacer.advance(left);
      if (!replacer.hasEnded) return left;
    }
    pinned.clear();
    const isPoor = replacer.copiedBytes - this.#copiedBefore <= POOR_SHARE * this.#chosenBytes;
    this.#rest = isPoor ? Math.min(MAX_REST, Math.max(1 / MAX_REST, 2 * this.#rest)) : 0;
    this.#restBytes = this.#rest * space.accounts.oldBytes;
    if (this.#rest >= 1) this.#watchedBytes = 0;
    this.#waits = COLLECTIONS_TO_WAIT;
    this.#stage = Stage.Wait;
    return left;
  }
}
