import { SLOT_BYTES } from "@catalpa/alloc";
import { Work } from "@catalpa/alloc/layout";
import type { ReleaseCycle, ReleaseQueue } from "@catalpa/rc";
import { checkBudget } from "@catalpa/rc/internal";
import { HeapStateError } from "./errors.js";
import type { Layers } from "./layers.js";

/**
 * Frees garbage: what the RC strategy asks for at once, and what it leaves owing to slices or to the worker. Garbage is the
 * dead queue, and the handles that were released before the last flip. Nothing here may run while a trace is under way,
 * or while the worker has its turn.
 */
export class Releaser {
  readonly #layers: Layers;
  readonly #strategyQueue: ReleaseQueue;
  /** While the strategy runs, whether its `releaseLater` is to be done at once. */
  #call: "none" | "atOnce" | "later" = "none";
  #promisedBytes: number = 0;
  #owedBytes: number = 0;
  /** Enough handles for the budget, were each to hold the smallest object. */
  #owedDrops: number = 0;
  #unreportedBytes: number = 0;

  constructor(layers: Layers) {
    this.#layers = layers;
    const hasGarbage = (): boolean => this.hasGarbage;
    this.#strategyQueue = {
      get isEmpty(): boolean {
        return !hasGarbage();
      },
      release: (budgetBytes: number): number => this.release(this.#checkCall(budgetBytes)),
      releaseLater: (budgetBytes: number): void => this.#owe(this.#checkCall(budgetBytes)),
    };
  }

  get hasGarbage(): boolean {
    return !this.#layers.queue.isEmpty || this.#layers.roots.handles.droppableCount > 0;
  }

  get hasWorker(): boolean {
    const { background } = this.#layers;
    return background !== undefined && background.state !== "failed";
  }

  /** The work that is owed, at most. It may be asked for during the worker's turn. */
  get owedWork(): number {
    const { space, roots, queue, background } = this.#layers;
    const dropWork = Math.min(this.#owedDrops, roots.handles.droppableCount) * Work.Root;
    if (dropWork === 0 && !background?.needsRecall && queue.isEmpty) return 0;
    return dropWork + Math.max(0, Math.min(this.#owedBytes, space.accounts.oldBytes));
  }

  /** The bytes that have been freed since the last call. */
  takeReleasedBytes(): number {
    const bytes = this.#unreportedBytes;
    this.#unreportedBytes = 0;
    return bytes;
  }

  /** @param isSliced Whether slices will follow. If not, what the worker cannot do is done now. */
  callStrategy(cycle: ReleaseCycle, isSliced: boolean): void {
    this.#call = isSliced || this.hasWorker ? "later" : "atOnce";
    this.#promisedBytes = 0;
    try {
      this.#layers.rcStrategy.release(this.#strategyQueue, cycle);
    } finally {
      this.#call = "none";
      if (!isSliced) this.#dropOwed(Infinity);
    }
  }

  /** Frees `budgetBytes` beyond what is owed, and returns the bytes freed. */
  release(budgetBytes: number): number {
    const { roots, queue } = this.#layers;
    roots.handles.dropReleased(queue.drop, budgetBytes / SLOT_BYTES[0]);
    const freedBytes = queue.release(budgetBytes);
    this.#unreportedBytes += freedBytes;
    return freedBytes;
  }

  /** The same, for a caller that reports those bytes itself. */
  releaseUnreported(budgetBytes: number): number {
    this.#drop(budgetBytes / Work.Root);
    return this.#layers.queue.release(budgetBytes);
  }

  /** One slice of what is owed. Returns the work done. */
  paySome(budgetBytes: number): number {
    const dropWork = this.#dropOwed(budgetBytes / Work.Root) * Work.Root;
    return dropWork + this.#releaseSlice(Math.min(budgetBytes - dropWork, this.#owedBytes));
  }

  payAll(): void {
    while (this.owedWork > 0) this.paySome(Infinity);
  }

  /** One slice, owed or not. Returns the work done. */
  releaseSome(budgetBytes: number): number {
    const dropWork = this.#drop(budgetBytes / Work.Root) * Work.Root;
    return dropWork + this.#releaseSlice(budgetBytes - dropWork);
  }

  /** The first step of a pause. Returns what the worker has freed. If it throws, nothing has changed. */
  recallWorker(): number {
    return this.#book(this.#layers.background?.recall() ?? 0);
  }

  /** The last step of a pause, unless a trace is under way. A budget lapses when there is no garbage to spend it on. */
  resumeWorker(): void {
    if (!this.hasGarbage) this.#owedBytes = this.#owedDrops = 0;
    const { background, queue } = this.#layers;
    if (background && !background.needsRecall && !queue.isEmpty) background.grant(this.#owedBytes);
  }

  #checkCall(budgetBytes: number): number {
    if (this.#call !== "none") return checkBudget(budgetBytes);
    throw new HeapStateError("An RC strategy may use the queue only during its own call. Use heap.releaseSome().");
  }

  #owe(budgetBytes: number): void {
    // A strategy that asks for more after it has been promised everything is waiting for the queue to be empty.
    const isWaiting = this.#promisedBytes > this.#layers.space.accounts.oldBytes;
    if (this.#call === "atOnce" || isWaiting) return void this.release(budgetBytes);
    this.#promisedBytes += budgetBytes;
    this.#owedBytes += budgetBytes;
    this.#owedDrops += Math.ceil(budgetBytes / SLOT_BYTES[0]);
  }

  #dropOwed(maxCount: number): number {
    const count = this.#drop(Math.min(maxCount, this.#owedDrops));
    this.#owedDrops -= count;
    return count;
  }

  #drop(maxCount: number): number {
    const { roots, queue } = this.#layers;
    const count = Math.min(Math.ceil(maxCount), roots.handles.droppableCount);
    roots.handles.dropReleased(queue.drop, count);
    return count;
  }

  #releaseSlice(budgetBytes: number): number {
    const { queue } = this.#layers;
    return budgetBytes > 0 && !queue.isEmpty ? this.#book(queue.releaseSlice(budgetBytes)) : 0;
  }

  #book(freedBytes: number): number {
    this.#owedBytes = Math.max(0, this.#owedBytes - freedBytes);
    this.#unreportedBytes += freedBytes;
    return freedBytes;
  }
}
