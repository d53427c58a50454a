import { HeapExhaustedError, type ObjectType } from "@catalpa/alloc";
import { Lap, PhaseTimer } from "@catalpa/bench/internal/phases";
import { KiB, show, showBytes } from "@catalpa/pages/internal";
import { checkBudget } from "@catalpa/rc/internal";
import { Cycle } from "./cycle.js";
import { DETACHED, HeapStateError } from "./errors.js";
import type { CollectionCause } from "./events.js";
import { checkRoomToRefill } from "./headroom.js";
import type { Layers } from "./layers.js";
import { NurserySize } from "./nursery-size.js";
import { Pacer } from "./pacer.js";
import { Releaser } from "./releaser.js";
import { Reporter } from "./reporter.js";
import type { HeapStats } from "./stats.js";
import { verifyHeap } from "./verify/index.js";

/** A whole collection that must free more than its strategy did frees this much at a time. */
const RELEASE_STEP_BYTES = 64 * KiB;
/** A slice gives back to the system up to so many times its budget. */
const TRIM_PER_SLICE = 4;

/**
 * Every way into the collector, and the pauses that they make. The cycle has the steps of a collection, and the pacer says
 * when they are due.
 *
 * The user's code runs at three points: the root strategy before a flip has changed anything, the RC strategy when the
 * counts are right, and the listeners at the end of a pause. So any of them may throw. None may allocate or collect.
 */
export class Collector {
  readonly reporter: Reporter = new Reporter();
  readonly #timer: PhaseTimer = new PhaseTimer();
  readonly #nurserySize: NurserySize;
  readonly #releaser: Releaser;
  readonly #cycle: Cycle;
  readonly #pacer: Pacer;
  #state: "running" | "paused" | "disposed" = "running";
  /** The depth of the shadow stack when the pause began. */
  #depth: number = 0;
  /** The allocations and changes of handles since stress mode last collected. */
  #allocations: number = 0;

  constructor(readonly layers: Layers) {
    this.#nurserySize = new NurserySize(layers);
    this.#releaser = new Releaser(layers);
    this.#cycle = new Cycle(layers, this.#timer, this.reporter, this.#releaser, this.#nurserySize);
    this.#pacer = new Pacer(layers, this.#cycle, this.#releaser, this.#nurserySize);
    this.#pacer.schedule();
    layers.handleHooks.onDue = (): void => {
      // A listener may take a snapshot or read a value.
      if (this.#state === "paused") return;
      if (layers.stress > 0) this.#countForStress();
      this.#pace();
    };
    layers.handleHooks.makeRoom = (): void => this.#makeRoom("a handle", () => layers.roots.handles.hasRoom);
  }

  /** The allocation slow path. */
  refill(type: ObjectType): void {
    const { space, stress } = this.layers;
    const sizeClass = space.types.sizeClassOf(type);
    if (this.#state === "running" && stress === 0 && space.words.length > 0 && space.nursery.refillQuickly(sizeClass))
      return;
    this.#refillSlowly(type, sizeClass);
  }

  /** Begins a collection, and takes it as far as one slice goes. */
  flip(cause: CollectionCause): void {
    const { sliceBytes } = this.layers;
    if (sliceBytes === Infinity) return this.#collect(cause, this.layers.space.nursery.bytes, () => true);
    this.#beginPause();
    try {
      this.#cycle.count(Infinity, true);
      this.#cycle.advance(this.#flip(cause, sliceBytes));
    } finally {
      this.#endPause(TRIM_PER_SLICE * sliceBytes, true);
    }
  }

  /** One slice, if there is work for one. Returns whether there was. */
  slice(budgetBytes: number = this.layers.sliceBytes): boolean {
    if (!this.#pacer.hasWork) return false;
    const cycle = this.#cycle;
    const { isCounting, isOpen } = cycle;
    let progress = this.#beginPause();
    try {
      if (isOpen) {
        cycle.advance(budgetBytes);
        progress += cycle.progress;
      } else if (progress < budgetBytes) {
        const left = budgetBytes - progress;
        progress += this.#pacer.isShort ? this.#releaser.releaseSome(left) : this.#releaser.paySome(left);
      }
      this.#pacer.noteSlice(progress);
    } finally {
      const isMilestone = isCounting !== cycle.isCounting || isOpen !== cycle.isOpen;
      this.#endPause(TRIM_PER_SLICE * budgetBytes, isMilestone || this.layers.stress > 0);
    }
    return true;
  }

  collect(): void {
    this.#collect("collect", this.layers.space.nursery.bytes, () => true);
  }

  collectAll(): void {
    this.#collect("collectAll", Infinity, () => false);
  }

  /** Goes on with the collection, and then with known garbage. No live object moves. Returns whether more is waiting. */
  releaseSome(budgetBytes: number): boolean {
    const { space, background } = this.layers;
    const cycle = this.#cycle;
    this.checkRunning();
    checkBudget(budgetBytes);
    const isWaiting = (): boolean => cycle.isOpen || background?.isBusy || this.#releaser.hasGarbage;
    if (budgetBytes === 0 || !isWaiting()) return isWaiting();
    this.#beginPause();
    try {
      const left = cycle.isOpen ? cycle.advance(budgetBytes) : budgetBytes;
      const releasedBytes = cycle.isOpen || left <= 0 ? 0 : this.#releaser.releaseUnreported(left);
      if (releasedBytes > 0) this.reporter.noteIdleRelease(releasedBytes, space.accounts.oldBytes);
    } finally {
      this.#endPause(budgetBytes, true);
    }
    return isWaiting();
  }

  stats(): Omit<HeapStats, "forgottenHandles"> {
    return {
      ...this.reporter.totals.stats(this.layers, this.#cycle.untracedBytes),
      nurseryBytes: this.#nurserySize.bytes,
    };
  }

  verify(): void {
    const wasBusy = this.layers.background?.isBusy;
    this.#releaser.recallWorker();
    verifyHeap(this.layers);
    if (wasBusy) this.#releaser.resumeWorker();
  }

  dispose(): void {
    if (this.#state === "paused") this.checkRunning();
    this.layers.background?.close();
    this.layers.leases.closeAll();
    this.#state = "disposed";
    this.reporter.collectionListeners.all = this.reporter.pauseListeners.all = [];
    this.layers.space.nursery.suspend();
    this.layers.space.pages.memory.dispose();
  }

  checkRunning(): void {
    if (this.layers.space.words.length === 0 && this.#state !== "disposed") throw new HeapStateError(DETACHED);
    if (this.#state === "running") return;
    if (this.#state === "disposed") throw new HeapStateError("The heap has been disposed of.");
    throw new HeapStateError("A collection listener or strategy must not allocate on, collect or dispose of its heap.");
  }

  #refillSlowly(type: ObjectType, sizeClass: number): void {
    const { nursery } = this.layers.space;
    this.checkRunning();
    checkRoomToRefill();
    if (this.layers.stress > 0) this.#countForStress();
    if (nursery.isFull) this.#pace();
    while (!nursery.refill(sizeClass)) this.#makeRoomFor(type, sizeClass);
  }

  /** Does what is due, if anything is. */
  #pace(): void {
    this.checkRunning();
    const cause = this.#pacer.flipCause;
    if (cause) return this.flip(cause);
    const budgetBytes = this.#pacer.takeDueBudget();
    if (budgetBytes === 0 || !this.slice(budgetBytes)) this.#pacer.schedule();
  }

  /** Stress mode flips at every so many allocations, and runs a slice at each of the others. */
  #countForStress(): void {
    if (++this.#allocations < this.layers.stress) return void this.slice();
    this.#allocations = 0;
    this.flip("stress");
  }

  /** One whole collection in one pause. It then releases garbage beyond the strategy's share until `isEnough` holds. */
  #collect(cause: CollectionCause, trimBytes: number, isEnough: (releasedBytes: number) => boolean): void {
    const { accounts } = this.layers.space;
    this.#beginPause();
    try {
      this.#cycle.count(Infinity, true);
      this.#releaser.payAll();
      this.#timer.lap(Lap.Release);
      this.#flip(cause, Infinity);
      const { oldBytes } = accounts;
      this.#cycle.count(Infinity, false);
      while (this.#releaser.hasGarbage && !isEnough(oldBytes - accounts.oldBytes)) {
        this.#releaser.release(RELEASE_STEP_BYTES);
      }
    } finally {
      this.#cycle.end();
      this.#endPause(trimBytes, true);
    }
  }

  /** In a pause, once the last collection has its counts right. Returns what is left of the budget. */
  #flip(cause: CollectionCause, budgetBytes: number): number {
    this.#cycle.end();
    this.#pacer.noteFlip();
    return this.#cycle.flip(cause, budgetBytes);
  }

  #makeRoomFor(type: ObjectType, sizeClass: number): void {
    const { nursery } = this.layers.space;
    this.#makeRoom(`a ${show(type.name)} of ${type.slotBytes} bytes`, () => nursery.hasPageFor(sizeClass));
  }

  #makeRoom(what: string, hasRoom: () => boolean): void {
    const { space, pacing } = this.layers;
    // Room for one object would only bring the next whole collection on at once, so make room for a nursery.
    if (pacing === "none") this.#collect("full", 0, (freedBytes) => freedBytes >= space.nursery.bytes && hasRoom());
    else this.#workUntil(hasRoom);
    if (hasRoom()) return;
    const { liveBytes, fragmentedBytes, handles } = this.stats();
    throw new HeapExhaustedError(
      `The heap is full at ${showBytes(space.pages.maxHeapBytes)}, with no room for ${what}: ` +
        `${liveBytes} bytes are live, ${fragmentedBytes} lie unusable between them, and there are ${handles} handles. ` +
        "An open scope, a snapshot or a cell keeps what it holds. Let go of some data, or allow a larger heap.",
    );
  }

  /** One pause that goes on with the work in hand, and then with a new collection, only until there is room. */
  #workUntil(hasRoom: () => boolean): void {
    const cycle = this.#cycle;
    const releaser = this.#releaser;
    const { sliceBytes } = this.layers;
    const work = (): boolean => {
      while (cycle.isCounting && !hasRoom()) cycle.count(sliceBytes, true);
      while (!hasRoom() && releaser.hasGarbage) releaser.releaseSome(sliceBytes);
      this.#timer.lap(Lap.Release);
      return hasRoom();
    };
    this.#beginPause();
    try {
      if (work()) return;
      this.#flip("full", Infinity);
      cycle.advance(sliceBytes);
      work();
    } finally {
      this.#endPause(0, true);
    }
  }

  /** Returns what the worker has freed since the last pause. If it throws, nothing has changed. */
  #beginPause(): number {
    this.checkRunning();
    this.#timer.start();
    this.layers.checkRoomToPause();
    const freedBytes = this.#releaser.recallWorker();
    if (freedBytes > 0) this.#timer.lap(Lap.Release);
    this.#state = "paused";
    this.layers.roots.slots.isOpen = false;
    this.#depth = this.layers.roots.stack.depth;
    this.layers.space.nursery.suspend();
    return freedBytes;
  }

  /** @param isToVerify The verifier reads the whole heap, so it does not run after every slice. */
  #endPause(trimBytes: number, isToVerify: boolean): void {
    const cycle = this.#cycle;
    try {
      if (!cycle.isCounting && this.#releaser.owedWork === 0) cycle.end();
      this.#trim(trimBytes);
      if (isToVerify && this.layers.verify) {
        this.#timer.lap();
        verifyHeap(this.layers);
        this.#timer.lap(Lap.Verify);
      }
      // From here the counts are the worker's.
      if (!cycle.isCounting) this.#releaser.resumeWorker();
      this.#pacer.schedule();
      this.#timer.lap();
      this.reporter.endPause(this.#timer.end());
    } finally {
      this.#state = "running";
      this.layers.roots.slots.isOpen = true;
    }
    const { stack } = this.layers.roots;
    if (stack.depth === this.#depth) return;
    stack.unwind(Math.min(stack.depth, this.#depth));
    throw new HeapStateError("A collection listener or strategy must leave the shadow stack as it found it.");
  }

  /** Gives memory back, if the backing can, except for what the next cycle will want. */
  #trim(maxBytes: number): void {
    const { pages, nursery } = this.layers.space;
    if (!pages.memory.canShrink) return;
    const { pageBytes } = pages.table;
    pages.pool.trim(nursery.bytes / pageBytes + pages.pool.reservePages, maxBytes / pageBytes);
  }
}
