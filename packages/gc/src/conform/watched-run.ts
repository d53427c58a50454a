import type { Ref } from "@catalpa/alloc";
import { Alloc, Header } from "@catalpa/alloc/layout";
import { type TraceEvent, replayEvents } from "@catalpa/bench";
import { MiB } from "@catalpa/pages/checks";
import { refuseDeferred } from "@catalpa/pages/internal";
import type { OldSpace, RcStrategy, ReleaseQueue } from "@catalpa/rc";
import type { RootStrategy } from "@catalpa/roots";
import { type Heap, createHeap } from "../heap.js";
import { type HeapOptions, chooseStrategies } from "../options.js";

const MAX_HEAP_BYTES = 64 * MiB;
/** What one call of the old space or of a root scan counts for: the word that it reads. */
const CALL_BYTES = 4;
/** A pause that has made so many calls for each field of the whole program is given up. */
const ENDLESS_PASSES = 32;
const SPARE_FIELDS = 4096;
const ENDLESS = "A strategy is in a loop that does not seem to end.";

/** What one replay has done. Work is counted in bytes: those that are freed, and a word for each call that a strategy makes. */
export interface Figures {
  work: number;
  worstPauseWork: number;
  /** How often a queue has read the fields of an object that was alive. */
  liveReads: number;
  /** The old space after the program's last collection. */
  oldBytes: number;
  peakOldBytes: number;
  allocatedBytes: number;
  peakHeapBytes: number;
  /** After a `collectAll` at the end. */
  liveObjects: number;
}

function watchRoots(strategy: RootStrategy, count: (work: number) => void): RootStrategy {
  return {
    // Without `hasStackMaps`, since every word on a replay's stack is a reference.
    name: strategy.name,
    scan: (scan) =>
      refuseDeferred(
        "A root strategy's scan",
        strategy.scan({
          length: scan.length,
          at: (index) => (count(CALL_BYTES), scan.at(index)),
          addAmbiguous: (word) => (count(CALL_BYTES), scan.addAmbiguous(word)),
          addExact: (ref, what) => (count(CALL_BYTES), scan.addExact(ref, what)),
        }),
      ),
  };
}

function watchRc(strategy: RcStrategy, count: (work: number) => void, onRead: (ref: Ref) => void): RcStrategy {
  const { name, needsWorker, createQueue } = strategy;
  const watchOld = (old: OldSpace): OldSpace => ({
    ...old,
    decrement: (ref) => (count(CALL_BYTES), old.decrement(ref)),
    forEachChild: (ref, visit) => (count(CALL_BYTES), onRead(ref), old.forEachChild(ref, visit)),
  });
  const watchQueue = (queue: ReleaseQueue): ReleaseQueue => ({
    get isEmpty(): boolean {
      count(CALL_BYTES);
      return queue.isEmpty;
    },
    release(budgetBytes: number): number {
      const freedBytes = queue.release(budgetBytes);
      // What a worker frees holds nobody up, so with one only what the strategy frees itself is counted.
      count(CALL_BYTES + (needsWorker ? freedBytes : 0));
      return freedBytes;
    },
    releaseLater: (budgetBytes) => (count(CALL_BYTES), queue.releaseLater(budgetBytes)),
  });
  return {
    name,
    needsWorker,
    createQueue: createQueue && ((old) => createQueue.call(strategy, watchOld(old))),
    release: (queue, cycle) => refuseDeferred("An RC strategy's release", strategy.release(watchQueue(queue), cycle)),
  };
}

/** A heap on which a strategy that loops for ever throws instead. */
export function watchedHeap(options: HeapOptions): Heap {
  const { rcStrategy, rootStrategy } = chooseStrategies(options);
  let pauseWork = 0;
  const count = (work: number): void => {
    if ((pauseWork += work) > MAX_HEAP_BYTES) throw new Error(ENDLESS);
  };
  const heap = createHeap({
    ...options,
    rc: watchRc(rcStrategy, count, () => undefined),
    roots: watchRoots(rootStrategy, count),
  });
  heap.onPause(() => void (pauseWork = 0));
  return heap;
}

/** Replays a trace on a new heap, and counts what the strategies do or have done. Throws what the replay throws. */
export function watchedRun(events: readonly TraceEvent[], options: HeapOptions): Figures {
  const { rcStrategy, rootStrategy } = chooseStrategies(options);
  const figures = { work: 0, worstPauseWork: 0, liveReads: 0, oldBytes: 0, peakOldBytes: 0 };
  let pauseWork = 0;
  const endlessWork =
    ENDLESS_PASSES * CALL_BYTES * events.reduce((fields, event) => fields + event.length, SPARE_FIELDS);
  const count = (work: number): void => {
    if ((pauseWork += work) > endlessWork) throw new Error(ENDLESS);
  };
  const onRead = (ref: Ref): void => {
    if ((space.words[ref >>> 2] & Header.TagMask) === Header.Old) figures.liveReads++;
  };
  const strategies = { rc: watchRc(rcStrategy, count, onRead), roots: watchRoots(rootStrategy, count) };
  using heap = createHeap({ ...options, ...strategies, maxHeapBytes: MAX_HEAP_BYTES });
  const { space } = heap.hosting;
  let freedBytes = space.block.getFloat(Alloc.FreedBytes);
  heap.onPause(({ collection }) => {
    const freedBefore = freedBytes;
    freedBytes = space.block.getFloat(Alloc.FreedBytes);
    if (!rcStrategy.needsWorker) pauseWork += freedBytes - freedBefore;
    if (collection?.cause === "collectAll") return;
    figures.work += pauseWork;
    figures.worstPauseWork = Math.max(figures.worstPauseWork, pauseWork);
    figures.oldBytes = collection?.liveBytes ?? figures.oldBytes;
    figures.peakOldBytes = Math.max(figures.peakOldBytes, figures.oldBytes);
    pauseWork = 0;
  });

  const totals = { allocatedBytes: 0, peakHeapBytes: 0, liveObjects: 0 };
  const atEnd = (): void => {
    ({ allocatedBytes: totals.allocatedBytes, peakHeapBytes: totals.peakHeapBytes } = heap.stats());
    heap.collectAll();
    heap.verify();
    totals.liveObjects = heap.stats().liveObjects;
  };
  replayEvents(heap, events, { atEnd });
  return { ...figures, ...totals };
}
