import { HeapExhaustedError } from "@catalpa/alloc";
import { showBytes } from "@catalpa/pages/checks";
import { countOf } from "@catalpa/pages/internal";
import type { Owners } from "@catalpa/values/collector";
import type { Layers } from "./layers.js";

/** The reserve is this share of the pages, within these bounds. A heap of fewer than the last has none. */
const RESERVE_SHARE = 1 / 16;
const MIN_RESERVE_PAGES = 2;
const MAX_RESERVE_PAGES = 8;
const MIN_PAGES_FOR_RESERVE = 12;
/** Compaction reads the whole heap. That is paid for if it frees this share of the old pages. */
const WORTHWHILE_SHARE = 1 / 32;
/** Otherwise it takes a credit. Allocating as much as is live earns them all back. */
const MAX_CREDITS = 4;

/** The collector's means of making room. They run in a pause. */
export interface Remedies {
  /** Collects until there is room, and returns whether there is. If not, the nursery is empty and no garbage is left. */
  collectUntil(hasRoom: () => boolean): boolean;
  compact(): void;
  allocatedBytes(): number;
}

/**
 * What a full heap tries before it throws: collecting, compacting, ending abandoned iterators, and its reserve.
 *
 * Reading and deleting typed values may allocate, and must work in a full heap. So from their first owner on, a few pages
 * are withheld. Anything that is temporary may have them as a last resort. A write that keeps more than it lets go asks for
 * the reserve to be made up first.
 */
export class Room {
  isReserveInUse: boolean = false;
  readonly #layers: Layers;
  readonly #remedies: Remedies;
  #owners: Owners | undefined;
  #reservePages: number = 0;
  #credits: number = MAX_CREDITS;
  #creditedBytes: number = 0;
  /** The surplus pages that the last compaction could not free, and the number of roots and leases that pinned them. */
  #stuckPages: number = 0;
  #pins: number = 0;

  constructor(layers: Layers, remedies: Remedies) {
    this.#layers = layers;
    this.#remedies = remedies;
  }

  addOwners(owners: Owners): void {
    const { capacity } = this.#layers.space.pages.table;
    const pages = Math.min(MAX_RESERVE_PAGES, Math.max(MIN_RESERVE_PAGES, Math.floor(RESERVE_SHARE * capacity)));
    this.#owners = owners;
    this.#reservePages = capacity < MIN_PAGES_FOR_RESERVE ? 0 : pages;
    this.closeReserve();
  }

  /** Call it as a pause begins, so that the pages which it frees make up the reserve. */
  closeReserve(): void {
    this.#layers.space.pages.pool.withheldPages = this.#reservePages;
  }

  /** Whether this share of the reserve is there. */
  hasReserve(share: number): boolean {
    const { freePages } = this.#layers.space.pages.pool;
    if (freePages >= this.#reservePages) this.isReserveInUse = false;
    return freePages >= share * this.#reservePages;
  }

  /** In a pause. It stops at the first step that makes room. */
  make(hasRoom: () => boolean, mayUseReserve: boolean): void {
    if (this.#tidy(hasRoom)) return;
    for (const isLastResort of [false, true]) {
      if (this.#owners?.endIterators(isLastResort) && this.#tidy(hasRoom)) return;
      if (mayUseReserve && this.#openReserve()) return;
    }
  }

  exhausted(what: string): HeapExhaustedError {
    const { space, roots, leases } = this.#layers;
    const { accounts, pages } = space;
    const fragmentedBytes = accounts.oldPages * pages.table.pageBytes - accounts.oldBytes;
    const owned = this.#owners?.count() ?? { counts: [], handles: 0 };
    const counts: (readonly [string, number])[] = [
      ...owned.counts,
      ["lease", leases.count],
      ["raw handle", roots.handles.count - owned.handles - leases.count],
      ["raw root", roots.set.last.length],
    ];
    const holders = counts.filter(([, count]) => count > 0).map(([name, count]) => countOf(count, name));
    return new HeapExhaustedError(
      `The heap is full at ${showBytes(pages.maxHeapBytes)}, with no room for ${what}: ` +
        `${accounts.oldBytes} bytes are live, ${fragmentedBytes} lie unusable between them, and it has ${countOf(roots.handles.count, "handle")}. ` +
        `It is held by: ${holders.join(", ") || "nothing"}. Let go of some data, or allow a larger heap.`,
    );
  }

  #tidy(hasRoom: () => boolean): boolean {
    if (this.#remedies.collectUntil(hasRoom)) return true;
    if (!this.#isWorthCompacting()) return false;
    this.#remedies.compact();
    this.#stuckPages = this.#layers.space.accounts.allSurplusPages;
    this.#pins = this.#presentPins;
    return hasRoom();
  }

  get #presentPins(): number {
    return this.#layers.roots.set.last.length + this.#layers.leases.count + this.#layers.leases.pins.size;
  }

  #isWorthCompacting(): boolean {
    const { accounts } = this.#layers.space;
    const allocatedBytes = this.#remedies.allocatedBytes();
    const earned = (MAX_CREDITS * (allocatedBytes - this.#creditedBytes)) / (accounts.oldBytes + 1);
    this.#credits = Math.min(MAX_CREDITS, this.#credits + earned);
    this.#creditedBytes = allocatedBytes;
    const surplusPages = accounts.allSurplusPages;
    const stuckPages = this.#presentPins < this.#pins ? 0 : this.#stuckPages;
    if (surplusPages - stuckPages > WORTHWHILE_SHARE * accounts.oldPages) return true;
    if (surplusPages === 0 || this.#credits < 1) return false;
    this.#credits--;
    return true;
  }

  /** Lets one page go, until the next pause. */
  #openReserve(): boolean {
    const { pool } = this.#layers.space.pages;
    if (pool.freePages === 0) return false;
    pool.withheldPages = pool.freePages - 1;
    return (this.isReserveInUse = true);
  }
}
