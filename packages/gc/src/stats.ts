import type { Percentiles } from "@catalpa/bench";
import { PauseTotals } from "@catalpa/bench/timing";
import type { Outcome } from "./events.js";
import type { Layers } from "./layers.js";

/** Sizes count whole slots, headers included. */
export interface HeapStats {
  /** The collections that have ended, and the pauses, of which a sliced collection has many. */
  readonly collections: number;
  readonly pauses: number;
  /** The sum of all pauses, and the longest. */
  readonly gcMs: number;
  readonly maxPauseMs: number;
  /** Of all pauses since the heap was made, in microseconds. A percentile is at most 3.2% too high. */
  readonly pauseUs: Required<Percentiles>;
  /** The least share of any 10 ms that the program has had to itself, from 0 to 1. */
  readonly mutatorUtilization: number;
  /** How much is allocated between two collections at present. */
  readonly nurseryBytes: number;
  /** All that was ever allocated, and the part of it since the last collection began. */
  readonly allocatedBytes: number;
  readonly youngBytes: number;
  /** The share of the bytes that met a collection which survived it, from 0 to 1. */
  readonly survivalRate: number;
  /**
   * How full the heap is now, out of `settings.maxHeapBytes`: all objects, young and old, and the handles. That includes
   * garbage which has not been found or freed yet.
   */
  readonly usedBytes: number;
  /** The old space: what has survived a collection, and is not released yet. It is 0 before the first, and exact after `collectAll`. */
  readonly liveBytes: number;
  readonly liveObjects: number;
  /** The most that the old space held after a collection. */
  readonly maxLiveBytes: number;
  /** Whether a collection is under way, or known garbage is waiting to be released. */
  readonly releasePending: boolean;
  /** The memory in use now, and at most: pages, and what is touched of the collector's tables. */
  readonly heapBytes: number;
  readonly peakHeapBytes: number;
  /** The space between old objects on the pages that they hold. Only objects of the same size class can use it. */
  readonly fragmentedBytes: number;
  /** That space as a share of those pages, from 0 to 1. */
  readonly fragmentation: number;
  /** The handles that are held now. Each store, snapshot, cell and value of a scope has one. */
  readonly handles: number;
  /** The shared values that are still kept alive for other threads. */
  readonly leases: number;
  /** The worker that releases in the background. If it has failed, collections do its work. */
  readonly worker: "none" | "starting" | "running" | "failed";
  /** How many stores, snapshots, cells, handles and iterators were never released, and were found by a finalizer. */
  readonly forgottenHandles: number;
}

/** The running totals behind {@link HeapStats}. */
export class Totals {
  readonly pauses: PauseTotals = new PauseTotals();
  /** The nursery of the collection that is under way, if one is. */
  openBytes: number | undefined;
  #collections: number = 0;
  #collectedBytes: number = 0;
  #survivedBytes: number = 0;
  #maxLiveBytes: number = 0;

  /** All that was allocated before the last flip. */
  get flippedBytes(): number {
    return this.#collectedBytes + (this.openBytes ?? 0);
  }

  add({ allocatedBytes, survivedBytes, liveBytes }: Outcome): void {
    this.openBytes = undefined;
    this.#collections++;
    this.#collectedBytes += allocatedBytes;
    this.#survivedBytes += survivedBytes;
    this.#maxLiveBytes = Math.max(this.#maxLiveBytes, liveBytes);
  }

  stats(
    { space, roots, queue, background, leases }: Layers,
    untracedBytes: number,
    compactionBytes: number,
  ): Omit<HeapStats, "nurseryBytes" | "forgottenHandles"> {
    const { accounts, pages } = space;
    const { pauses } = this;
    const youngBytes = space.nursery.allocatedBytes;
    const oldPageBytes = accounts.oldPages * pages.table.pageBytes;
    const fragmentedBytes = oldPageBytes - accounts.oldBytes;
    const outsideBytes = roots.set.bytes + roots.handles.logBytes + compactionBytes;
    const hasGarbage = background?.needsRecall || !queue.isEmpty || roots.handles.releasedCount > 0;
    return {
      collections: this.#collections,
      pauses: pauses.count,
      gcMs: pauses.totalMs,
      maxPauseMs: pauses.maxMs,
      pauseUs: pauses.percentilesUs(),
      mutatorUtilization: pauses.mutatorUtilization,
      allocatedBytes: this.flippedBytes + youngBytes,
      youngBytes,
      survivalRate: this.#collectedBytes === 0 ? 0 : this.#survivedBytes / this.#collectedBytes,
      usedBytes: accounts.oldBytes + youngBytes + untracedBytes + roots.handles.pageCount * pages.table.pageBytes,
      liveBytes: accounts.oldBytes,
      liveObjects: accounts.oldObjects,
      maxLiveBytes: this.#maxLiveBytes,
      releasePending: this.openBytes !== undefined || hasGarbage,
      heapBytes: pages.heapBytes + outsideBytes,
      peakHeapBytes: pages.peakHeapBytes + outsideBytes,
      fragmentedBytes,
      fragmentation: oldPageBytes === 0 ? 0 : fragmentedBytes / oldPageBytes,
      handles: roots.handles.count,
      leases: leases.count,
      worker: (background?.state ?? "none") as HeapStats["worker"],
    };
  }
}
