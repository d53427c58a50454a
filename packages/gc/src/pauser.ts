import { PhaseIndex, type PhaseTimer } from "@catalpa/bench/timing";
import type { Cycle } from "./cycle.js";
import { DETACHED, HeapStateError, isDetached } from "./errors.js";
import type { Layers } from "./layers.js";
import type { Pacer } from "./pacer.js";
import type { Releaser } from "./releaser.js";
import type { Reporter } from "./reporter.js";
import type { Room } from "./room.js";
import { verifyHeap } from "./verify/index.js";

interface Parts {
  readonly timer: PhaseTimer;
  readonly reporter: Reporter;
  readonly releaser: Releaser;
  readonly cycle: Cycle;
  readonly pacer: Pacer;
  readonly room: Room;
}

/** What every pause does at its start and at its end, whatever its work. */
export class Pauser {
  state: "running" | "paused" | "disposed" = "running";
  readonly #layers: Layers;
  readonly #parts: Parts;
  /** The depth of the shadow stack when the pause began. */
  #depth: number = 0;

  constructor(layers: Layers, parts: Parts) {
    this.#layers = layers;
    this.#parts = parts;
  }

  checkRunning(): void {
    if (isDetached(this.#layers.space.words) && this.state !== "disposed") throw new HeapStateError(DETACHED);
    if (this.state === "running") return;
    if (this.state === "disposed") throw new HeapStateError("The heap has been disposed of.");
    throw new HeapStateError("A collection listener or strategy must not allocate on, collect or dispose of its heap.");
  }

  /** Returns what the worker has freed since the last pause. If it throws, nothing has changed. */
  begin(): number {
    const { timer, releaser, room } = this.#parts;
    const { space, roots } = this.#layers;
    this.checkRunning();
    timer.start();
    this.#layers.checkRoomToPause();
    const freedBytes = releaser.recallWorker();
    if (freedBytes > 0) timer.lap(PhaseIndex.Release);
    this.state = "paused";
    roots.slots.isOpen = false;
    this.#depth = roots.stack.depth;
    space.nursery.suspend();
    room.closeReserve();
    return freedBytes;
  }

  /**
   * @param trimBytes The most that it gives back to the system, if the backing can.
   * @param isToVerify The verifier reads the whole heap, so it does not run after every slice.
   * @param keepsNursery Whether it keeps the memory that the next cycle will want.
   */
  end(trimBytes: number, isToVerify: boolean, keepsNursery: boolean = true): void {
    const { timer, reporter, releaser, cycle, pacer } = this.#parts;
    const { stack, slots } = this.#layers.roots;
    try {
      if (!cycle.isCounting && releaser.owedWork === 0) cycle.end();
      this.#trim(trimBytes, keepsNursery);
      if (isToVerify && this.#layers.verify) {
        timer.lap();
        verifyHeap(this.#layers);
        timer.lap(PhaseIndex.Verify);
      }
      // From here the counts are the worker's.
      if (!cycle.isCounting) releaser.resumeWorker();
      pacer.schedule();
      timer.lap();
      reporter.endPause(timer.end());
    } finally {
      this.state = "running";
      slots.isOpen = true;
    }
    if (stack.depth === this.#depth) return;
    stack.unwind(Math.min(stack.depth, this.#depth));
    throw new HeapStateError("A collection listener or strategy must leave the shadow stack as it found it.");
  }

  #trim(maxBytes: number, keepsNursery: boolean): void {
    const { pages, nursery } = this.#layers.space;
    if (!pages.memory.canShrink) return;
    const { pageBytes } = pages.table;
    pages.pool.trim(keepsNursery ? nursery.bytes / pageBytes + pages.pool.reservePages : 0, maxBytes / pageBytes);
  }
}
