import { SLOT_BYTES } from "@catalpa/alloc";
import { Work } from "@catalpa/alloc/layout";
import { KiB } from "@catalpa/pages/checks";
import { PageField, Paging } from "@catalpa/pages/layout";
import type { Layers } from "../layers.js";
import { Replacer } from "./replacer.js";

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
  readonly #layers: Layers;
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
  #reportedBytes: number = 0;
  /** The last rest, as a multiple of the old space, and the allocation that is left of it. */
  #rest: number = 0;
  #restBytes: number = 0;
  /** For how much more allocation the cycles stay short. */
  #watchedBytes: number = 0;

  constructor(layers: Layers) {
    this.#layers = layers;
    this.#replacer = new Replacer(layers);
  }

  get hasWork(): boolean {
    return this.#stage !== Stage.Resting && this.#stage !== Stage.Wait;
  }

  /** The most that should be allocated between two flips. A round takes three collections, and the heap grows meanwhile. */
  get cycleBytes(): number {
    if (this.#watchedBytes <= 0) return Infinity;
    return Math.max(MIN_CYCLE_BYTES, CYCLE_SHARE * this.#layers.space.accounts.oldBytes);
  }

  /** The memory that it takes outside the heap. */
  get bytes(): number {
    return this.#replacer.known.bytes;
  }

  /** What it has copied since the last call. */
  takeCopiedBytes(): number {
    const bytes = this.#replacer.copiedBytes - this.#reportedBytes;
    this.#reportedBytes += bytes;
    return bytes;
  }

  /** Call it when a collection has swept. Allocation has then filled what holes it will, and release has made no new ones. */
  review(allocatedBytes: number): void {
    this.#restBytes -= allocatedBytes;
    if (this.#stage === Stage.Resting) this.#watchedBytes -= allocatedBytes;
    if (this.hasWork || (this.#stage === Stage.Wait && --this.#waits > 0)) return;
    this.#isDue = this.#restBytes <= 0 && this.#isSparse;
    const { accounts } = this.#layers.space;
    if (this.#isDue)
      this.#quotas.forEach((_, sizeClass) => (this.#quotas[sizeClass] = accounts.surplusPages(sizeClass)));
    else this.#replacer.known.clear();
    if (this.#isDue) this.#watchedBytes = WATCHED_NURSERIES * this.#layers.space.nursery.bytes;
    if (this.#isDue || this.#stage === Stage.Wait) this.#stage = Stage.Refile;
  }

  /** One slice. No collection may be counting. Returns the work done. */
  advance(budgetBytes: number): number {
    let left = budgetBytes;
    if (this.#stage === Stage.Refile) left = this.#refile(left);
    if (this.#stage === Stage.Choose && left > 0) left = this.#choose(left);
    if (this.#stage === Stage.Replace && left > 0) left = this.#replace(left);
    return budgetBytes - left;
  }

  /** Gives the round up, and its pages back to allocation. */
  stop(): void {
    this.#layers.space.accounts.stopVacating(Infinity);
    this.#replacer.known.clear();
    this.#stage = Stage.Resting;
  }

  get #isSparse(): boolean {
    const { space, moves, leases, stress } = this.#layers;
    const { accounts, nursery } = space;
    const { table, pool } = space.pages;
    if (!moves.hasOwners || leases.pinsAny) return false;
    if (stress > 0) return accounts.allSurplusPages > 0;
    // With so many empty pages at hand, the heap is far from growing.
    if (pool.idlePages * table.pageBytes > nursery.bytes + accounts.oldBytes) return false;
    const wantedPages = Math.max(MIN_SURPLUS_BYTES / table.pageBytes, SURPLUS_SHARE * accounts.oldPages);
    const freePages = accounts.oldPages - accounts.oldBytes / table.pageBytes;
    return freePages >= wantedPages && accounts.allSurplusPages >= wantedPages;
  }

  #refile(left: number): number {
    const maxPages = Math.ceil(left / Work.Page);
    const pages = this.#layers.space.accounts.stopVacating(maxPages);
    if (pages < maxPages) this.#stage = this.#isDue ? Stage.Choose : Stage.Resting;
    this.#chosenObjects = this.#chosenBytes = 0;
    return left - pages * Work.Page;
  }

  #choose(left: number): number {
    const { accounts, pages } = this.#layers.space;
    for (let sizeClass = 0; sizeClass < SLOT_BYTES.length; sizeClass++) {
      for (; this.#quotas[sizeClass] > 0; this.#quotas[sizeClass]--, left -= Work.Page) {
        if (left <= 0) return left;
        const page = accounts.bins.lowest(sizeClass, SPARSE_BINS);
        if (page === Paging.None) break;
        accounts.vacate(page);
        this.#chosenObjects += pages.table.get(page, PageField.UsedSlots);
        this.#chosenBytes += pages.table.get(page, PageField.UsedSlots) * SLOT_BYTES[sizeClass];
      }
      this.#quotas[sizeClass] = 0;
    }
    this.#copiedBefore = this.#replacer.copiedBytes;
    this.#replacer.begin(this.#chosenObjects);
    this.#stage = Stage.Replace;
    return left;
  }

  #replace(left: number): number {
    const { space, leases, moves } = this.#layers;
    const replacer = this.#replacer;
    // A reader on another thread must find its value as it was.
    if (!leases.pinsAny && this.#chosenBytes > 0) {
      if (!moves.isEditing) left = replacer.advance(left);
      if (!replacer.hasEnded) return left;
    }
    const isPoor = replacer.copiedBytes - this.#copiedBefore <= POOR_SHARE * this.#chosenBytes;
    this.#rest = isPoor ? Math.min(MAX_REST, Math.max(1 / MAX_REST, 2 * this.#rest)) : 0;
    this.#restBytes = this.#rest * space.accounts.oldBytes;
    if (this.#rest >= 1) this.#watchedBytes = 0;
    this.#waits = COLLECTIONS_TO_WAIT;
    this.#stage = Stage.Wait;
    return left;
  }
}
