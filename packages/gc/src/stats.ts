import type { Pause } from "@catalpa/bench";
import type { Layers } from "./layers.js";

/**
 * Why the collector ran. `"nursery"`: the nursery was full. `"handles"`: many handles were made or set. `"full"`: the
 * heap had no room. `"stress"`: stress mode. `"collect"`, `"collectAll"` and `"releaseSome"`: the program called that method.
 */
export type CollectionCause = "nursery" | "handles" | "full" | "stress" | "collect" | "collectAll" | "releaseSome";

/** One pause. That of `releaseSome` is not a collection: it allocates nothing, promotes nothing and is not counted. */
export interface CollectionEvent extends Pause {
  readonly cause: CollectionCause;
  /** The nursery that was collected, and the part of it that was promoted. */
  readonly allocatedBytes: number;
  readonly survivedBytes: number;
  /** The old objects that were freed. */
  readonly releasedBytes: number;
  /** The old space afterwards. */
  readonly liveBytes: number;
}

/** Sizes count whole slots, headers included. */
export interface HeapStats {
  readonly collections: number;
  /** The sum of all pauses, and the longest. */
  readonly gcMs: number;
  readonly maxPauseMs: number;
  /** All that was ever allocated, and the part of it since the last collection. */
  readonly allocatedBytes: number;
  readonly youngBytes: number;
  /** The share of the bytes that met a collection which survived it, from 0 to 1. */
  readonly survivalRate: number;
  /** The old space. It includes garbage that is not released yet, so it is exact after `collectAll`. */
  readonly liveBytes: number;
  readonly liveObjects: number;
  /** The most that the old space held after a collection. */
  readonly maxLiveBytes: number;
  /** Whether known garbage is waiting to be released. */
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
  #collections: number = 0;
  #gcMs: number = 0;
  #maxPauseMs: number = 0;
  #collectedBytes: number = 0;
  #survivedBytes: number = 0;
  #maxLiveBytes: number = 0;

  add(event: CollectionEvent): void {
    if (event.cause !== "releaseSome") this.#collections++;
    this.#gcMs += event.pauseMs;
    this.#maxPauseMs = Math.max(this.#maxPauseMs, event.pauseMs);
    this.#collectedBytes += event.allocatedBytes;
    this.#survivedBytes += event.survivedBytes;
    this.#maxLiveBytes = Math.max(this.#maxLiveBytes, event.liveBytes);
  }

  stats({ space, roots, queue, background, leases }: Layers): Omit<HeapStats, "forgottenHandles"> {
    const { accounts, pages } = space;
    const youngBytes = space.nursery.allocatedBytes;
    const oldPageBytes = accounts.oldPages * pages.table.pageBytes;
    const fragmentedBytes = oldPageBytes - accounts.oldBytes;
    return {
      collections: this.#collections,
      gcMs: this.#gcMs,
      maxPauseMs: this.#maxPauseMs,
      allocatedBytes: this.#collectedBytes + youngBytes,
      youngBytes,
      survivalRate: this.#collectedBytes === 0 ? 0 : this.#survivedBytes / this.#collectedBytes,
      liveBytes: accounts.oldBytes,
      liveObjects: accounts.oldObjects,
      maxLiveBytes: this.#maxLiveBytes,
      releasePending: background?.isBusy || !queue.isEmpty || roots.handles.releasedCount > 0,
      heapBytes: pages.heapBytes + roots.set.bytes,
      peakHeapBytes: pages.peakHeapBytes + roots.set.bytes,
      fragmentedBytes,
      fragmentation: oldPageBytes === 0 ? 0 : fragmentedBytes / oldPageBytes,
      handles: roots.handles.count,
      leases: leases.count,
      worker: background?.state ?? "none",
    };
  }
}
