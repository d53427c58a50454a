import { SLOT_BYTES } from "@catalpa/alloc";
import { Work } from "@catalpa/alloc/layout";
import { PhaseIndex, type PhaseTimer } from "@catalpa/bench/timing";
import type { PinnedRoots } from "@catalpa/young";
import type { SlicedCompaction } from "./compaction/sliced.js";
import type { CollectionCause } from "./events.js";
import type { Layers } from "./layers.js";
import type { NurserySize, Survivors } from "./nursery-size.js";
import type { Releaser } from "./releaser.js";
import type { Reporter } from "./reporter.js";
import { verifyHeap } from "./verify/index.js";

enum Stage {
  Trace,
  Sweep,
  Drop,
  Release,
  Ended,
}

/** Sorting more roots than this would take longer than a slice. */
const MAX_SORTED_ROOTS = 512;
/** What the default strategy will ask for. */
const EXPECTED_RELEASE_PER_BYTE = 1.5;

/**
 * One collection after another, each as a sequence of steps that can stop anywhere after the flip.
 *
 * ```
 *  flip ──► Trace ──────────────► Sweep ─────────► Drop ────────────► Release ─────────► Ended
 *           count new roots and   return the       roots and handles  what the strategy
 *           handles; promote      frozen pages     that have gone     has left owing
 * ```
 *
 * The flip scans the roots and freezes the nursery. No frozen object ever changes, so what those roots reach is a fixed snapshot,
 * and the program cannot come by a frozen object outside it. If the survivors fit the budget the flip evacuates them.
 * Otherwise they are promoted where they are, so no reference goes stale between two slices.
 *
 * Invariant: no count goes down between the flip and the end of the trace. So a count that reaches zero is final, and
 * whatever the program has reached since the flip lives until the next.
 */
export class Cycle {
  /** The work of the last `flip` or `advance` that shortens what is left. Visiting pages does not. */
  progress: number = 0;
  readonly #layers: Layers;
  readonly #timer: PhaseTimer;
  readonly #reporter: Reporter;
  readonly #releaser: Releaser;
  readonly #nurserySize: NurserySize;
  readonly #compaction: SlicedCompaction;
  #stage: Stage = Stage.Ended;
  #cause: CollectionCause = "collect";
  readonly #found: Survivors = { allocatedBytes: 0, survivedBytes: 0, isEvacuated: true, pages: 0 };
  /** How many more released handles this collection drops, whatever its strategy. */
  #dropsLeft: number = 0;

  constructor(
    layers: Layers,
    timer: PhaseTimer,
    reporter: Reporter,
    releaser: Releaser,
    nurserySize: NurserySize,
    compaction: SlicedCompaction,
  ) {
    this.#layers = layers;
    this.#timer = timer;
    this.#reporter = reporter;
    this.#releaser = releaser;
    this.#nurserySize = nurserySize;
    this.#compaction = compaction;
  }

  get isOpen(): boolean {
    return this.#stage !== Stage.Ended;
  }

  /** Whether counts are still to be made or dropped. Until they are, nothing can be released, and there is no next flip. */
  get isCounting(): boolean {
    return this.#stage < Stage.Release;
  }

  /** The part of the frozen nursery that may yet be promoted. */
  get untracedBytes(): number {
    return this.#layers.space.frozen.isTracing ? this.#found.allocatedBytes - this.#found.survivedBytes : 0;
  }

  /** The progress that is still to be made, at most, unless the strategy asks for more than the default does. */
  get workLeft(): number {
    if (!this.isCounting) return this.#releaser.owedWork;
    const { set, handles } = this.#layers.roots;
    const releaseBytes = EXPECTED_RELEASE_PER_BYTE * this.#found.allocatedBytes;
    const drops = Math.min(handles.droppableCount, this.#dropsLeft + releaseBytes / SLOT_BYTES[0]);
    const changeSteps = (1 + Work.RootsPerDrop) * handles.frozenLog.length;
    return this.untracedBytes + (set.stepsLeft + changeSteps + drops) * Work.Root + releaseBytes;
  }

  /**
   * Begins a collection, and returns what is left of the budget. The last one must have ended. If the root strategy throws,
   * nothing has changed.
   */
  flip(cause: CollectionCause, budgetBytes: number): number {
    const { space, roots, tracer, leases, rootStrategy, pacing, verify } = this.#layers;
    const { accounts } = space;
    leases.sweep(cause === "full" || cause === "collectAll");
    const pinned = roots.set.scanSorting(
      rootStrategy,
      pacing === "none" ? Infinity : MAX_SORTED_ROOTS,
      budgetBytes / Work.Root,
    );
    this.#timer.lap(PhaseIndex.Roots);
    if (verify) {
      verifyHeap(this.#layers, pinned, rootStrategy.hasStackMaps);
      this.#timer.lap(PhaseIndex.Verify);
    }

    this.#stage = Stage.Trace;
    this.#layers.moves.noteFlip();
    this.#cause = cause;
    this.#found.allocatedBytes = space.nursery.allocatedBytes;
    this.#reporter.noteFlip(this.#found.allocatedBytes);
    const { oldBytes } = accounts;
    this.#found.isEvacuated = this.#fits(pinned, budgetBytes);
    if (this.#found.isEvacuated) {
      tracer.trace(pinned, roots);
      this.#timer.lap(PhaseIndex.Young);
      space.evacuation.finish();
      accounts.settle();
    }
    this.#found.survivedBytes = accounts.oldBytes - oldBytes;
    this.#found.pages = 0;
    space.nursery.freeze();
    roots.handles.freeze(this.#found.isEvacuated);
    roots.set.beginDiff();
    this.#dropsLeft = Math.min(roots.handles.droppableCount, roots.handles.dropsPerCollection);
    this.#timer.lap(this.#found.isEvacuated ? PhaseIndex.Sweep : PhaseIndex.Young);
    // A bounded mark that has failed has used the budget up.
    if (!this.#found.isEvacuated) return 0;
    space.frozen.endTrace();
    return budgetBytes === Infinity ? budgetBytes : budgetBytes - this.#found.survivedBytes;
  }

  /**
   * Goes on until the budget is spent or the collection has ended, and returns what is left of it.
   * @param isSliced Whether slices will follow. If not, the strategy's whole budget is spent when it is called.
   */
  advance(budgetBytes: number, isSliced: boolean = true): number {
    const releaser = this.#releaser;
    let left = this.count(budgetBytes, isSliced);
    if (this.#stage !== Stage.Release) return left;
    if (left > 0 && !releaser.hasWorker) {
      const work = releaser.paySome(left);
      this.progress += work;
      left -= work;
    }
    this.#timer.lap(PhaseIndex.Release);
    // The worker's share is reported with the next collection.
    if (releaser.hasWorker || releaser.owedWork === 0) this.end();
    return left;
  }

  /** Like `advance`, but stops once the strategy has been called. */
  count(budgetBytes: number, isSliced: boolean): number {
    let left = budgetBytes;
    this.progress = 0;
    if (this.#stage === Stage.Trace && left > 0) left = this.#trace(left);
    if (this.#stage === Stage.Sweep && left > 0) left = this.#sweep(left);
    if (this.#stage === Stage.Drop && left > 0) left = this.#drop(left, isSliced);
    return left;
  }

  /** Ends a collection that has come as far as its release. What it still owes passes to the next. */
  end(): void {
    if (this.#stage !== Stage.Release) return;
    this.#stage = Stage.Ended;
    this.#reporter.noteEnd({
      cause: this.#cause,
      allocatedBytes: this.#found.allocatedBytes,
      survivedBytes: this.#found.survivedBytes,
      releasedBytes: this.#releaser.takeReleasedBytes(),
      liveBytes: this.#layers.space.accounts.oldBytes,
    });
  }

  #fits(pinned: PinnedRoots, budgetBytes: number): boolean {
    const { roots, tracer } = this.#layers;
    if (roots.set.unknownSteps > 0) return false;
    const left = budgetBytes - (pinned.length + roots.handles.log.length) * Work.Root;
    return this.#found.allocatedBytes <= left || (left > 0 && tracer.fits(pinned, roots, left));
  }

  #trace(left: number): number {
    const { space, roots, tracer } = this.#layers;
    const { frozenLog } = roots.handles;
    const { oldBytes } = space.accounts;
    left -= this.#stepsAt(Work.Root, roots.set.addSome(tracer.countInPlace, left / Work.Root));
    left -= this.#stepsAt(Work.Root, frozenLog.traceSome(tracer.countInPlace, left / Work.Root));
    if (!this.#found.isEvacuated) {
      left -= tracer.traceSlice(left);
      this.#found.pages += space.accounts.settlePages();
      this.#found.survivedBytes += space.accounts.oldBytes - oldBytes;
      this.progress += space.accounts.oldBytes - oldBytes;
    }
    if (roots.set.isAdded && frozenLog.traced === frozenLog.length && tracer.isDrained) {
      if (!this.#found.isEvacuated) space.frozen.endTrace();
      this.#stage = Stage.Sweep;
    }
    this.#timer.lap(this.#found.isEvacuated ? PhaseIndex.Counts : PhaseIndex.Young);
    return left;
  }

  #sweep(left: number): number {
    const { frozen } = this.#layers.space;
    left -= this.#stepsAt(Work.Page, frozen.sweep(Math.ceil(left / Work.Page)));
    if (frozen.isSwept) {
      const isTypical = this.#cause === "nursery" || this.#cause === "handles";
      this.#nurserySize.follow(this.#found, isTypical);
      this.#compaction.review(this.#found.allocatedBytes);
      this.#stage = Stage.Drop;
    }
    this.#timer.lap(PhaseIndex.Sweep);
    return left;
  }

  #drop(left: number, isSliced: boolean): number {
    const { roots, queue } = this.#layers;
    const { set, handles } = roots;
    left -= this.#stepsAt(Work.Root, set.removeSome(queue.drop, left / Work.Root));
    left -= this.#stepsAt(Work.Root, handles.dropFrozen(queue.drop, left / Work.Root));
    const drops = Math.max(0, Math.min(this.#dropsLeft, Math.ceil(left / Work.Root)));
    handles.dropReleased(queue.drop, drops);
    this.#dropsLeft -= drops;
    left -= this.#stepsAt(Work.Root, drops);
    this.#timer.lap(PhaseIndex.Counts);
    if (set.isDiffing || handles.frozenLog.length > 0 || this.#dropsLeft > 0) return left;

    this.#stage = Stage.Release;
    // Each copy has left an original to be freed.
    const allocatedBytes = this.#found.allocatedBytes + this.#compaction.takeCopiedBytes();
    this.#releaser.callStrategy({ allocatedBytes, survivedBytes: this.#found.survivedBytes }, isSliced);
    this.#timer.lap(PhaseIndex.Release);
    return left;
  }

  #stepsAt(price: Work, steps: number): number {
    this.progress += steps * price;
    return steps * price;
  }
}
