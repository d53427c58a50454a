import { HeapExhaustedError, type ObjectType, type Ref } from "@catalpa/alloc";
import { SLOT_BYTES } from "@catalpa/alloc/internal";
import { PhaseTimer } from "@catalpa/bench/internal/phases";
import { KiB, show, showBytes } from "@catalpa/pages/internal";
import type { ReleaseQueue } from "@catalpa/rc";
import type { PinnedRoots } from "@catalpa/young";
import { HeapStateError } from "./errors.js";
import { checkRoomToPause, checkRoomToRefill } from "./headroom.js";
import type { HandleHooks, Layers } from "./layers.js";
import { type CollectionCause, type CollectionEvent, Totals } from "./stats.js";
import { verifyHeap } from "./verify/index.js";

export type CollectionListener = (event: CollectionEvent) => void;

/** A full heap releases this much at a time, until it has room. */
const ROOM_SLICE_BYTES = 64 * KiB;

/**
 * Decides when to collect, and runs the phases in their order.
 *
 * The user's code runs at three points: the root strategy before anything has changed, and the RC strategy and the
 * listeners once the heap is whole again. So any of them may throw. None may allocate or collect.
 */
export class Collector {
  readonly layers: Layers;
  readonly totals: Totals = new Totals();
  /** Replaced, never changed, so that a listener may add or remove listeners. */
  listeners: readonly CollectionListener[] = [];
  readonly #timer: PhaseTimer = new PhaseTimer();
  readonly #strategyQueue: ReleaseQueue;
  #state: "running" | "paused" | "releasing" | "disposed" = "running";
  /** The allocations and changes of handles since stress mode last collected. */
  #allocations: number = 0;

  constructor(createLayers: (forHandles: HandleHooks) => Layers) {
    this.layers = createLayers({
      onDue: () => (this.layers.stress > 0 ? this.#countForStress() : this.collect("handles")),
      makeRoom: () => this.#makeRoom("a handle", () => this.layers.roots.handles.hasRoom),
    });
    const { queue, background } = this.layers;
    const hasGarbage = (): boolean => this.#hasGarbage;
    const checkReleasing = (): void => {
      if (this.#state === "releasing") return;
      throw new HeapStateError("An RC strategy may use the queue only during its own call. Use heap.releaseSome().");
    };
    this.#strategyQueue = {
      get isEmpty(): boolean {
        return !hasGarbage();
      },
      release: (budgetBytes: number): number => {
        checkReleasing();
        this.#dropHandles(budgetBytes);
        return queue.release(budgetBytes);
      },
      releaseLater: (budgetBytes: number): void => {
        checkReleasing();
        this.#dropHandles(budgetBytes);
        if (background) background.owe(budgetBytes);
        else queue.releaseLater(budgetBytes);
      },
    };
  }

  /** The allocation slow path. */
  refill(type: ObjectType): void {
    this.checkRunning();
    checkRoomToRefill();
    const { space, stress } = this.layers;
    const { nursery } = space;
    const sizeClass = space.types.sizeClassOf(type);
    if (stress > 0) this.#countForStress();
    if (nursery.isFull) this.collect("nursery");
    while (!nursery.refill(sizeClass)) this.#makeRoomFor(type, sizeClass);
  }

  /** One collection. If `isEnough` is given, releases garbage beyond the strategy's share until it holds. */
  collect(cause: CollectionCause, isEnough?: (releasedBytes: number) => boolean): void {
    const { space, roots, tracer, queue, background, leases, rootStrategy, verify } = this.layers;
    const timer = this.#timer;
    this.#beginPause();
    try {
      const earlierBytes = background?.catchUp() ?? 0;
      if (background) timer.lap("release");
      leases.sweep(isEnough !== undefined);
      const allocatedBytes = space.nursery.allocatedBytes;

      const pinned = roots.set.scan(rootStrategy);
      timer.lap("roots");
      const mustStay = verify ? this.#verify([], pinned) : undefined;

      tracer.trace(pinned, roots.handles);
      timer.lap("young");

      const survivedBytes = tracer.sweep();
      timer.lap("sweep");

      // Increments come before decrements, so that a count which reaches zero is final.
      roots.set.diff(this.#increment, queue.drop);
      roots.handles.dropReplaced(queue.drop);
      timer.lap("counts");

      const oldBytes = space.accounts.oldBytes;
      try {
        this.#state = "releasing";
        this.layers.rcStrategy.release(this.#strategyQueue, { allocatedBytes, survivedBytes });
        while (isEnough && this.#hasGarbage && !isEnough(oldBytes - space.accounts.oldBytes))
          this.#strategyQueue.release(ROOM_SLICE_BYTES);
      } finally {
        this.#state = "paused";
        this.#trim(cause === "collectAll" ? Infinity : space.nursery.bytes);
        timer.lap("release");
        if (verify) this.#verify(mustStay);
        this.#resumeWorker();
        this.#report(cause, allocatedBytes, survivedBytes, earlierBytes + oldBytes - space.accounts.oldBytes);
      }
    } finally {
      this.#state = "running";
    }
  }

  /** Releases known garbage, without collecting. No live object moves. */
  releaseSome(budgetBytes: number): void {
    this.#beginPause();
    try {
      const releasedBytes = this.layers.queue.release(budgetBytes);
      if (releasedBytes === 0) return this.#resumeWorker();
      this.#trim(releasedBytes);
      this.#timer.lap("release");
      if (this.layers.verify) this.#verify();
      this.#resumeWorker();
      this.#report("releaseSome", 0, 0, releasedBytes);
    } finally {
      this.#state = "running";
    }
  }

  verify(): void {
    const { background } = this.layers;
    const wasBusy = background?.isBusy;
    background?.recall();
    verifyHeap(this.layers);
    if (wasBusy) background?.resume();
  }

  dispose(): void {
    this.checkRunning();
    this.layers.background?.close();
    this.layers.leases.closeAll();
    this.#state = "disposed";
    this.listeners = [];
    this.layers.space.nursery.suspend();
    this.layers.space.pages.memory.setEnd(0);
  }

  checkRunning(): void {
    if (this.#state === "running") return;
    if (this.#state === "disposed") throw new HeapStateError("The heap has been disposed of.");
    throw new HeapStateError("A collection listener or strategy must not allocate on, collect or dispose of its heap.");
  }

  get #hasGarbage(): boolean {
    return !this.layers.queue.isEmpty || this.layers.roots.handles.releasedCount > 0;
  }

  /** Released handles wait like dead objects. Enough are dropped for the budget, were each to hold the smallest object. */
  #dropHandles(budgetBytes: number): void {
    this.layers.roots.handles.dropReleased(this.layers.queue.drop, budgetBytes / SLOT_BYTES[0]);
  }

  #countForStress(): void {
    if (++this.#allocations < this.layers.stress) return;
    this.#allocations = 0;
    this.collect("stress");
  }

  #beginPause(): void {
    this.checkRunning();
    this.#timer.start();
    checkRoomToPause();
    this.layers.background?.recall();
    this.#state = "paused";
    this.layers.space.nursery.suspend();
  }

  /** The last step of a pause: from here the counts are the worker's. */
  #resumeWorker(): void {
    if (!this.layers.background) return;
    this.layers.background.resume();
    this.#timer.lap("release");
  }

  #makeRoomFor(type: ObjectType, sizeClass: number): void {
    const { nursery } = this.layers.space;
    this.#makeRoom(`a ${show(type.name)} of ${type.slotBytes} bytes`, () => nursery.hasPageFor(sizeClass));
  }

  #makeRoom(what: string, hasRoom: () => boolean): void {
    // Room for one object would only bring the next collection on at once, so make room for a nursery.
    this.collect("full", (releasedBytes) => releasedBytes >= this.layers.space.nursery.bytes && hasRoom());
    if (hasRoom()) return;
    const { liveBytes, fragmentedBytes, handles } = this.totals.stats(this.layers);
    throw new HeapExhaustedError(
      `The heap is full at ${showBytes(this.layers.space.pages.maxHeapBytes)}, with no room for ${what}: ` +
        `${liveBytes} bytes are live, ${fragmentedBytes} lie unusable between them, and there are ${handles} handles. ` +
        "An open scope, a snapshot or a cell keeps what it holds. Let go of some data, or allow a larger heap.",
    );
  }

  /** Gives memory back, if the backing can, except for what the next cycle will want. */
  #trim(maxBytes: number): void {
    const { pages, nursery } = this.layers.space;
    if (!pages.memory.canShrink) return;
    const { pageBytes } = pages.table;
    pages.pool.trim(nursery.bytes / pageBytes + pages.pool.reservePages, maxBytes / pageBytes);
  }

  #verify(mustStay?: readonly Ref[], found?: PinnedRoots): Ref[] {
    const onStack = verifyHeap(this.layers, mustStay, found);
    this.#timer.lap("verify");
    return onStack;
  }

  #report(cause: CollectionCause, allocatedBytes: number, survivedBytes: number, releasedBytes: number): void {
    const { startMs, pauseMs, phaseMs } = this.#timer.pause;
    const liveBytes = this.layers.space.accounts.oldBytes;
    const event = { cause, startMs, pauseMs, phaseMs, allocatedBytes, survivedBytes, releasedBytes, liveBytes };
    this.totals.add(event);
    for (const listener of this.listeners) listener(event);
  }

  readonly #increment = (ref: Ref): void => {
    this.layers.space.counts.increment(ref);
  };
}
