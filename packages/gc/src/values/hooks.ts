import type { Handle, Mutator } from "@catalpa/alloc";
import { KiB } from "@catalpa/pages/checks";
import { type CollectorHooks, Moves, type Owners, type Pin } from "@catalpa/values/collector";
import type { Collector } from "../collector.js";
import type { Extension, Holders } from "../extension.js";
import { Cause, Gc, Hook } from "../layout.js";
import { PinnedObjects } from "./pinned-objects.js";
import { Reserve } from "./reserve.js";
import { Leases } from "./sharing/leases.js";
import { SlicedCompaction } from "./sliced-compaction.js";

/** The work of each step by which a pin settles. */
const SETTLE_STEP_BYTES = 256 * KiB;

/**
 * Stands between typed values and a collector that knows nothing of them. The core is asked to call it only once there is an owner
 * or a lease, so a heap without those never leaves the core.
 */
export class ValueHooks implements CollectorHooks, Extension {
  readonly moves: Moves = new Moves();
  readonly leases: Leases;
  readonly compaction: SlicedCompaction;
  readonly #collector: Collector;
  readonly #reserve: Reserve;
  readonly #createHeap: (maxHeapBytes?: number) => Mutator;
  #owners: Owners | undefined;

  constructor(collector: Collector, createHeap: (maxHeapBytes?: number) => Mutator) {
    this.#createHeap = createHeap;
    this.#collector = collector;
    this.moves.counters = new Int32Array(collector.space.words.buffer, (collector.address >>> 0) + Gc.Flips * 4, 2);
    this.leases = new Leases(collector.handles, () => {
      collector.block.set(Gc.ExtensionPins, this.leases.pinCount);
      collector.addHook(Hook.Extension);
    });
    this.compaction = new SlicedCompaction(collector, this.moves, this.leases);
    this.#reserve = new Reserve(collector);
    collector.extension = this;
  }

  get isReserveInUse(): boolean {
    return this.#reserve.isInUse;
  }

  restoreReserve(share: number): void {
    this.#reserve.restore(share);
  }

  addOwners(owners: Owners): void {
    this.#owners = owners;
    this.#reserve.withhold();
    this.#collector.addHook(Hook.Extension);
  }

  createPin(): Pin {
    const { leases, moves } = this;
    const { core } = this.#collector;
    const handles: Handle[] = [];
    let { flips } = moves;
    return {
      add(handle) {
        handles.push(handle);
        leases.pin(handles);
        ({ flips } = moves);
      },
      settleSome: () => {
        this.#collector.checkRunning();
        // A flip first makes the counts of the collection before it right.
        if (((moves.flips - flips) | 0) > Number(core.isCounting())) return false;
        if (core.isCounting()) core.slicePause(SETTLE_STEP_BYTES);
        else core.flipPause(Cause.Collect);
        return true;
      },
      release: () => leases.unpin(handles),
    };
  }

  createScratchHeap(isForKeys: boolean = false): Mutator {
    return this.#createHeap(isForKeys ? this.#collector.space.pages.maxHeapBytes : undefined);
  }

  allocatedBytes(): number {
    return this.#collector.core.totalAllocatedBytes();
  }

  beforeFlip(isThorough: boolean): void {
    this.leases.sweep(isThorough);
  }

  afterSweep(allocatedBytes: number): void {
    this.compaction.review(allocatedBytes);
  }

  work(budgetBytes: number): number {
    return this.compaction.advance(budgetBytes);
  }

  stopWork(): void {
    this.compaction.stop();
  }

  forEachPinned(visit: (ref: number) => void): void {
    if (this.leases.pinCount > 0) new PinnedObjects(this.#collector.space, this.leases, visit).mark(Infinity);
  }

  /** Ends abandoned iterators, and then opens the reserve. Only as a last resort does it end the other iterators. */
  findRoom(need: number): void {
    for (const isLastResort of [false, true]) {
      if (this.#owners?.endIterators(isLastResort) && this.#collector.core.tidy(need)) return;
      if (this.#reserve.openFor(need, this.moves)) return;
    }
    if (this.#reserve.refillFor(need, this.moves)) this.#reserve.openFor(need, this.moves);
  }

  holders(): Holders {
    const { counts, handles } = this.#owners?.count() ?? { counts: [], handles: 0 };
    return {
      counts: [...counts, ["lease", this.leases.count]],
      handles: handles + this.leases.count,
      ownsRoots: this.#owners?.isLoading,
    };
  }
}
