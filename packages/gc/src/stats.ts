import type { Block } from "@catalpa/alloc/internal";
import type { Percentiles } from "@catalpa/bench";
import { Root } from "@catalpa/roots/layout";
import type { Collector } from "./collector.js";
import { Gc, Stage, Timing } from "./layout.js";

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
  /** Whether a collection is under way, or known garbage is waiting: the work that `releaseSome` does. */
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

/** Each is the top of its bucket. */
function percentilesUs(block: Block<Gc>): Required<Percentiles> {
  const max = block.getFloat(Gc.MaxPauseMs) * 1000;
  let bucket = 0;
  let upToBucket = block.getFloat(Gc.Buckets);
  const next = (share: number): number => {
    while (upToBucket < share * block.getFloat(Gc.Pauses)) upToBucket += block.getFloat(Gc.Buckets + 2 * ++bucket);
    const doublings = Math.floor(bucket / Timing.BucketsPerDoubling);
    const factor = 2 ** doublings * (1 + bucket / Timing.BucketsPerDoubling - doublings);
    return Math.min(max, (Timing.ShortestNs / 1000) * factor);
  };
  return { p50: next(0.5), p95: next(0.95), p99: next(0.99), p999: next(0.999), max };
}

/** @param outside The memory that the collector takes outside the heap. */
export function statsOf(
  collector: Collector,
  outside: { readonly bytes: number; readonly peakBytes: number },
): Omit<HeapStats, "leases" | "forgottenHandles"> {
  const { space, roots, block, core, background } = collector;
  const { accounts, pages } = space;
  const youngBytes = space.nursery.allocatedBytes;
  const collectedBytes = block.getFloat(Gc.TotalCollectedBytes);
  const frozenBytes = block.get(Gc.Stage) === Stage.Ended ? 0 : block.getFloat(Gc.FrozenBytes);
  const untracedBytes = space.core.isTracing() ? frozenBytes - block.getFloat(Gc.SurvivedBytes) : 0;
  const handleBytes = roots.block.get(Root.HandlePages) * pages.table.pageBytes;
  const oldPageBytes = accounts.oldPages * pages.table.pageBytes;
  const fragmentedBytes = oldPageBytes - accounts.oldBytes;
  return {
    collections: block.getFloat(Gc.Collections),
    pauses: block.getFloat(Gc.Pauses),
    gcMs: block.getFloat(Gc.TotalMs),
    maxPauseMs: block.getFloat(Gc.MaxPauseMs),
    pauseUs: percentilesUs(block),
    mutatorUtilization: Math.max(0, 1 - block.getFloat(Gc.MaxPausedMs) / Timing.WindowMs),
    nurseryBytes: block.getFloat(Gc.NurseryBytes),
    allocatedBytes: collectedBytes + frozenBytes + youngBytes,
    youngBytes,
    survivalRate: collectedBytes === 0 ? 0 : block.getFloat(Gc.TotalSurvivedBytes) / collectedBytes,
    usedBytes: accounts.oldBytes + youngBytes + untracedBytes + handleBytes,
    liveBytes: accounts.oldBytes,
    liveObjects: accounts.oldObjects,
    maxLiveBytes: block.getFloat(Gc.MaxLiveBytes),
    releasePending: Boolean(core.isWaiting()),
    heapBytes: pages.heapBytes + outside.bytes,
    peakHeapBytes: pages.peakHeapBytes + outside.peakBytes,
    fragmentedBytes,
    fragmentation: oldPageBytes === 0 ? 0 : fragmentedBytes / oldPageBytes,
    handles: roots.handles.count,
    worker: (background?.state ?? "none") as HeapStats["worker"],
  };
}
