import type { Handle, ObjectType, Space } from "@catalpa/alloc";
import { PhaseIndex, PhaseTimer } from "@catalpa/bench/timing";
import { KiB, show } from "@catalpa/pages/checks";
import { checkBudget } from "@catalpa/rc/internal";
import type { Pin } from "@catalpa/values/collector";
import { SlicedCompaction } from "./compaction/sliced.js";
import { compactWhole } from "./compaction/whole.js";
import { Cycle } from "./cycle.js";
import { isDetached } from "./errors.js";
import type { CollectionCause } from "./events.js";
import { checkRoomToRefill } from "./headroom.js";
import type { Layers } from "./layers.js";
import { NurserySize } from "./nursery-size.js";
import { COMPACTION_RATE, Pacer } from "./pacer.js";
import { Pauser } from "./pauser.js";
import { Releaser } from "./releaser.js";
import { Reporter } from "./reporter.js";
import { Room } from "./room.js";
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
  readonly room: Room;
  readonly #timer: PhaseTimer = new PhaseTimer();
  readonly #nurserySize: NurserySize;
  readonly #releaser: Releaser;
  readonly #compaction: SlicedCompaction;
  readonly #cycle: Cycle;
  readonly #pacer: Pacer;
  readonly #pauser: Pauser;
  /** The allocations and changes of handles since stress mode last collected. */
  #allocations: number = 0;
  /** Whether `collectSome` has flipped since it last had nothing left to do. */
  #hasIdleFlip: boolean = false;

  constructor(readonly layers: Layers) {
    const [timer, reporter] = [this.#timer, this.reporter];
    const nurserySize = (this.#nurserySize = new NurserySize(layers));
    const releaser = (this.#releaser = new Releaser(layers));
    const compaction = (this.#compaction = new SlicedCompaction(layers));
    const cycle = (this.#cycle = new Cycle(layers, timer, reporter, releaser, nurserySize, compaction));
    const pacer = (this.#pacer = new Pacer(layers, cycle, releaser, nurserySize, compaction));
    const room = (this.room = new Room(layers, {
      collectUntil: (hasRoom) => this.#collectUntil(hasRoom),
      compact: () => this.#compact(),
      allocatedBytes: () => this.allocatedBytes,
    }));
    this.#pauser = new Pauser(layers, { timer, reporter, releaser, cycle, pacer, room });
    pacer.schedule();
    layers.handleHooks.onDue = (): void => {
      // A listener may take a snapshot or read a value.
      if (this.#pauser.state === "paused") return;
      if (layers.stress > 0) this.#countForStress();
      this.#pace();
    };
    layers.handleHooks.makeRoom = (): void => this.#makeRoom("a handle", () => layers.roots.handles.hasRoom, true);
  }

  /** About all that was ever allocated. It takes constant time. */
  get allocatedBytes(): number {
    return this.reporter.totals.flippedBytes + this.layers.space.nursery.handedBytes;
  }

  /** The allocation slow path. */
  refill(type: ObjectType): void {
    const { space, stress } = this.layers;
    const sizeClass = space.types.sizeClassOf(type);
    const isUsual = this.#pauser.state === "running" && stress === 0 && !isDetached(space.words);
    if (!isUsual || !space.nursery.refillQuickly(sizeClass)) this.#refillSlowly(type, sizeClass);
  }

  get space(): Space {
    return this.layers.space;
  }

  recallWorker(): void {
    this.#releaser.recallWorker();
  }

  /** Begins a collection, and takes it as far as one slice goes. */
  flip(cause: CollectionCause): void {
    const { sliceBytes, space } = this.layers;
    const isWhole = sliceBytes === Infinity;
    this.#pauser.begin();
    try {
      if (isWhole) {
        const clockBytes = this.#pacer.now;
        this.#collect(cause, () => true);
        this.#compactSome(COMPACTION_RATE * clockBytes);
      } else {
        this.#cycle.count(Infinity, true);
        this.#cycle.advance(this.#flip(cause, sliceBytes));
      }
    } finally {
      this.#pauser.end(isWhole ? space.nursery.bytes : TRIM_PER_SLICE * sliceBytes, true);
    }
  }

  /** One slice, if there is work for one. Returns whether there was. */
  slice(budgetBytes: number = this.layers.sliceBytes): boolean {
    if (!this.#pacer.hasWork) return false;
    const cycle = this.#cycle;
    const { isCounting, isOpen } = cycle;
    let progress = this.#pauser.begin();
    try {
      if (isOpen) {
        cycle.advance(budgetBytes);
        progress += cycle.progress;
      } else if (progress < budgetBytes) {
        const left = budgetBytes - progress;
        const work = this.#pacer.isShort ? this.#releaser.releaseSome(left) : this.#releaser.paySome(left);
        progress += work > 0 ? work : this.#compactSome(left);
      }
      this.#pacer.noteSlice(progress);
    } finally {
      const isMilestone = isCounting !== cycle.isCounting || isOpen !== cycle.isOpen;
      this.#pauser.end(TRIM_PER_SLICE * budgetBytes, isMilestone || this.layers.stress > 0);
    }
    return true;
  }

  collect(): void {
    this.#pause(this.layers.space.nursery.bytes, true, () => this.#collect("collect", () => true));
  }

  collectAll(): void {
    this.#pause(Infinity, true, () => this.#collectAll());
  }

  compact(): void {
    this.#pause(Infinity, false, () => {
      this.#collectAll();
      this.#compact();
    });
  }

  /** Goes on with the collection, and then with known garbage. No live object moves. Returns whether more is waiting. */
  releaseSome(budgetBytes: number): boolean {
    const cycle = this.#cycle;
    this.#pauser.checkRunning();
    checkBudget(budgetBytes);
    if (budgetBytes === 0 || !this.#isWaiting) return this.#isWaiting;
    this.#pause(budgetBytes, true, () => {
      const left = cycle.isOpen ? cycle.advance(budgetBytes) : budgetBytes;
      const releasedBytes = cycle.isOpen || left <= 0 ? 0 : this.#releaser.releaseUnreported(left);
      if (releasedBytes > 0) this.reporter.noteIdleRelease(releasedBytes, this.layers.space.accounts.oldBytes);
    });
    return this.#isWaiting;
  }

  /** One step towards what `collectAll` does. Returns whether there is another. */
  collectSome(budgetBytes: number): boolean {
    const { space, roots } = this.layers;
    this.#pauser.checkRunning();
    if (checkBudget(budgetBytes) === 0) return true;
    // Nothing tells of a change to the stack or the globals, so each run of steps has at least one flip.
    const needsFlip = (): boolean =>
      !this.#hasIdleFlip || this.#pacer.now > 0 || roots.handles.releasedCount > 0 || roots.set.holdsBriefly;
    if (this.#isWaiting) {
      this.releaseSome(budgetBytes);
    } else if (needsFlip()) {
      this.flip("collect");
      this.#hasIdleFlip = true;
    } else {
      this.#pause(TRIM_PER_SLICE * budgetBytes, false, () => undefined);
    }
    if (this.#isWaiting || needsFlip() || space.pages.pool.canTrim) return true;
    return (this.#hasIdleFlip = false);
  }

  createPin(budgetBytes: number): Pin {
    const { leases, moves } = this.layers;
    const handles: Handle[] = [];
    let { flips } = moves;
    leases.pins.add(handles);
    return {
      add(handle) {
        handles.push(handle);
        ({ flips } = moves);
      },
      settleSome: () => {
        this.#pauser.checkRunning();
        // A flip first makes the counts of the collection before it right.
        if (moves.flips > flips + Number(this.#cycle.isCounting)) return false;
        if (this.#cycle.isCounting) this.slice(budgetBytes);
        else this.flip("collect");
        return true;
      },
      release: () => void leases.pins.delete(handles),
    };
  }

  /** Throws unless this share of the reserve is there, or can be made up. */
  restoreReserve(share: number): void {
    if (!this.room.hasReserve(share)) this.#makeRoom("more data", () => this.room.hasReserve(share), false);
  }

  stats(): Omit<HeapStats, "forgottenHandles"> {
    return {
      ...this.reporter.totals.stats(this.layers, this.#cycle.untracedBytes, this.#compaction.bytes),
      nurseryBytes: this.#nurserySize.bytes,
    };
  }

  verify(): void {
    const wasBusy = this.layers.background?.needsRecall;
    this.#releaser.recallWorker();
    verifyHeap(this.layers);
    if (wasBusy) this.#releaser.resumeWorker();
  }

  dispose(): void {
    if (this.#pauser.state === "paused") this.#pauser.checkRunning();
    const workerEnded = this.layers.background?.close();
    this.layers.leases.closeAll();
    this.#pauser.state = "disposed";
    this.reporter.collectionListeners.all = this.reporter.pauseListeners.all = [];
    this.layers.space.nursery.suspend();
    this.layers.space.pages.memory.dispose(workerEnded);
  }

  get #isWaiting(): boolean {
    return this.#cycle.isOpen || this.layers.background?.needsRecall || this.#releaser.hasGarbage;
  }

  #refillSlowly(type: ObjectType, sizeClass: number): void {
    const { space, moves, stress } = this.layers;
    this.#pauser.checkRunning();
    checkRoomToRefill();
    if (stress > 0) this.#countForStress();
    if (space.nursery.isFull) this.#pace();
    while (!space.nursery.refill(sizeClass)) this.#makeRoomFor(type, sizeClass, moves.isTemporary(type));
  }

  /** Does what is due, if anything is. */
  #pace(): void {
    this.#pauser.checkRunning();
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

  #pause(trimBytes: number, keepsNursery: boolean, work: () => void): void {
    this.#pauser.begin();
    try {
      work();
    } finally {
      this.#pauser.end(trimBytes, true, keepsNursery);
    }
  }

  #makeRoomFor(type: ObjectType, sizeClass: number, mayUseReserve: boolean): void {
    const hasRoom = (): boolean => this.layers.space.nursery.hasPageFor(sizeClass);
    this.#makeRoom(`a ${show(type.name)} of ${type.slotBytes} bytes`, hasRoom, mayUseReserve);
  }

  #makeRoom(what: string, hasRoom: () => boolean, mayUseReserve: boolean): void {
    this.#pause(0, true, () => this.room.make(hasRoom, mayUseReserve));
    if (!hasRoom()) throw this.room.exhausted(what);
  }

  // The rest run in a pause.

  /** One whole collection. It then releases garbage beyond the strategy's share until `isEnough` holds. */
  #collect(cause: CollectionCause, isEnough: (releasedBytes: number) => boolean): void {
    const { accounts } = this.layers.space;
    try {
      this.#cycle.count(Infinity, true);
      this.#releaser.payAll();
      this.#timer.lap(PhaseIndex.Release);
      this.#flip(cause, Infinity);
      const { oldBytes } = accounts;
      this.#cycle.count(Infinity, false);
      while (this.#releaser.hasGarbage && !isEnough(oldBytes - accounts.oldBytes)) {
        this.#releaser.release(RELEASE_STEP_BYTES);
      }
    } finally {
      this.#cycle.end();
    }
  }

  #collectAll(): void {
    do this.#collect("collectAll", () => false);
    while (this.layers.roots.set.holdsBriefly);
  }

  /** Once the last collection has its counts right. Returns what is left of the budget. */
  #flip(cause: CollectionCause, budgetBytes: number): number {
    this.#cycle.end();
    this.#pacer.noteFlip();
    return this.#cycle.flip(cause, budgetBytes);
  }

  /** Goes on with the work in hand, and then with a new collection, only until there is room. */
  #collectUntil(hasRoom: () => boolean): boolean {
    const [cycle, releaser] = [this.#cycle, this.#releaser];
    const { space, sliceBytes } = this.layers;
    const work = (): boolean => {
      while (cycle.isCounting && !hasRoom()) cycle.count(sliceBytes, true);
      while (!hasRoom() && releaser.hasGarbage) releaser.releaseSome(sliceBytes);
      this.#timer.lap(PhaseIndex.Release);
      return hasRoom();
    };
    if (sliceBytes === Infinity) {
      // Room for one object would only bring the next whole collection on at once, so make room for a nursery.
      this.#collect("full", (freedBytes) => freedBytes >= space.nursery.bytes && hasRoom());
    } else if (!work()) {
      this.#flip("full", Infinity);
      cycle.advance(sliceBytes);
      work();
    }
    if (!hasRoom() && this.layers.roots.set.holdsBriefly) this.#collect("full", hasRoom);
    if (!hasRoom()) this.#compaction.stop();
    return hasRoom();
  }

  #compact(): void {
    this.#timer.lap(PhaseIndex.Release);
    this.#compaction.stop();
    compactWhole(this.layers);
    this.#timer.lap(PhaseIndex.Sweep);
  }

  /** Returns the work done. */
  #compactSome(budgetBytes: number): number {
    if (!this.#compaction.hasWork) return 0;
    this.#timer.lap(PhaseIndex.Release);
    const before = this.#pacer.now;
    const work = this.#compaction.advance(budgetBytes);
    this.#pacer.excuse(this.#pacer.now - before);
    this.#timer.lap(PhaseIndex.Sweep);
    return work;
  }
}
