import { KiB } from "@catalpa/pages/checks";
import { Compactor } from "@catalpa/roots";
import type { Moves } from "@catalpa/values/collector";
import type { Collector } from "../collector.js";
import { Gc } from "../layout.js";
import { PinnedObjects } from "./pinned-objects.js";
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
 */
export class SlicedCompaction {
  /** The most that `bytes` has been. */
  peakBytes: number = 0;
  readonly #collector: Collector;
  readonly #moves: Moves;
  readonly #pinned: PinnedObjects;
  readonly #compactor: Compactor;
  #stage: Stage = Stage.Resting;
  #isDue: boolean = false;
  #waits: number = 0;
  /** What had been copied before this round. */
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
    this.#compactor = new Compactor(collector.space, collector.roots, {
      mayCopy: (type) => moves.mayCopy(type),
      hasParentsOf: (slotBytes) => moves.hasParentsOf(slotBytes),
      isPinned: (ref) => this.#pinned.has(ref),
    });
  }

  /** The memory that it takes outside the heap. */
  get bytes(): number {
    return this.#compactor.tableBytes;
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
    const { copiedBytes } = this.#compactor;
    let left = budgetBytes;
    if (this.#stage === Stage.Refile) left = this.#refile(left);
    if (this.#stage === Stage.Choose && left > 0) left = this.#choose(left);
    if (this.#stage === Stage.Replace && left > 0) left = this.#replace(left);
    this.peakBytes = Math.max(this.peakBytes, this.bytes);
    block.setFloat(Gc.CopiedBytes, block.getFloat(Gc.CopiedBytes) + this.#compactor.copiedBytes - copiedBytes);
    this.#tellPacer();
    return budgetBytes - left;
  }

  /** Gives the round up, and its pages back to allocation. */
  stop(): void {
    this.#compactor.refile(Infinity);
    this.#compactor.clearTable();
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
    const { nursery } = this.#collector.space;
    this.#isDue = this.#restBytes <= 0 && this.#isSparse;
    if (this.#isDue) {
      this.#compactor.plan();
      this.#watchedBytes = WATCHED_NURSERIES * nursery.bytes;
    } else {
      this.#compactor.clearTable();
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
    const { accounts, nursery } = space;
    const { table, pool } = space.pages;
    if (!this.#moves.hasOwners) return false;
    if (settings.stress > 0) return this.#compactor.surplusPages > 0;
    // With so many empty pages at hand, the heap is far from growing.
    if (pool.idlePages * table.pageBytes > nursery.bytes + accounts.oldBytes) return false;
    const wantedPages = Math.max(MIN_SURPLUS_BYTES / table.pageBytes, SURPLUS_SHARE * accounts.oldPages) / this.#haste;
    const freePages = accounts.oldPages - accounts.oldBytes / table.pageBytes;
    return freePages >= wantedPages && this.#compactor.surplusPages >= wantedPages;
  }

  #refile(left: number): number {
    left = this.#compactor.refile(left);
    if (left > 0) this.#stage = this.#isDue ? Stage.Choose : Stage.Resting;
    return left;
  }

  #choose(left: number): number {
    left = this.#compactor.choose(left, this.#haste > 1);
    this.#copiedBefore = this.#compactor.copiedBytes;
    this.#markingWork = 0;
    if (left > 0) this.#stage = Stage.Replace;
    return left;
  }

  #replace(left: number): number {
    const { space } = this.#collector;
    const [compactor, pinned] = [this.#compactor, this.#pinned];
    if (compactor.chosenBytes > 0 && this.#markingWork <= MAX_MARKING * space.accounts.oldBytes) {
      const unspent = pinned.mark(left);
      this.#markingWork += left - unspent;
      if (!pinned.isComplete || unspent <= 0 || this.#moves.isEditing) return unspent;
      this.#moves.noteOldMoved();
      if ((left = compactor.replace(unspent)) <= 0) return left;
    }
    pinned.clear();
    const isPoor = compactor.copiedBytes - this.#copiedBefore <= POOR_SHARE * compactor.chosenBytes;
    this.#rest = isPoor ? Math.min(MAX_REST, Math.max(1 / MAX_REST, 2 * this.#rest)) : 0;
    this.#restBytes = this.#rest * space.accounts.oldBytes;
    if (this.#rest >= 1) this.#watchedBytes = 0;
    this.#waits = COLLECTIONS_TO_WAIT;
    this.#stage = Stage.Wait;
    return left;
  }
}
