import type { Space } from "@catalpa/alloc";
import { kernelFor } from "@catalpa/alloc/internal";
import { Alloc } from "@catalpa/alloc/layout";
import { OptionError } from "@catalpa/pages";
import { PageField, Paging, Pool } from "@catalpa/pages/layout";
import { DeadQueue, checkBudget } from "./dead-queue.js";
import { Control, Turn } from "./layout.js";
import { type EndWorker, startWorker } from "./thread.js";
import type { GarbageQueue } from "./old-space.js";
import { KERNEL } from "./worker.generated.js";

const MAX_GRANT_BYTES = 2 ** 30;
/** A slice takes some tens of microseconds. Waits are counted and not timed, so a suspended process loses none. */
const SPINS = 20_000;
const WAIT_MS = 1;
const MAX_WAITS = 2000;

/** The worker has stopped in the middle of a slice, so the counts are not known. Live data can still be read. */
export class WorkerLostError extends Error {
  override readonly name: string = "WorkerLostError";
}

/**
 * The release walk on a worker. The program never touches counts between pauses, so the worker can have them then.
 *
 * ```
 *          grant                 the worker takes a slice
 *   Idle ──────────► Granted ◄────────────────────────► Working ──────────► Recalled
 *    ▲ ▲   recall       │         and has more to do       │      recall        │
 *    │ └────────────────┘                                  │                    │
 *    └──────────── it has done all, or it was recalled ────┴────────────────────┘
 * ```
 *
 * Every step is an atomic exchange of the turn, which orders all other memory. Whoever has the turn owns the counts in
 * the headers, the spill table, the dead queue, the unsettled list and the bitmaps of freed slots. The program owns
 * everything else throughout, and reads no bits of a header that the worker changes.
 *
 * - The worker marks what it frees in bitmaps of its own. The allocator sees those slots as old until `recall` merges them.
 * - A pause starts with `recall`, which waits for at most one slice and tells how far the worker has come. The heap does
 *   the rest of a budget itself, so each is met whatever the worker does.
 * - Between slices the worker holds nothing. If it dies there, or never starts, the heap goes on alone.
 */
export class ReleaseWorker {
  readonly #space: Space;
  readonly #words: Int32Array;
  readonly #control: number;
  /** A shared memory has a second array of bitmaps, so many bytes after the first, for the slots that the worker has freed. */
  readonly #freedBitmapDistance: number;
  #endWorker: EndWorker | undefined;
  #failure: string | undefined;
  #isClosed: boolean = false;
  /** What the worker was given, while it may have the turn. */
  #grantedBytes: number = 0;

  /** @param queue The built-in one, since no other can run on a worker. */
  constructor(space: Space, queue: GarbageQueue) {
    if (!(queue instanceof DeadQueue)) throw new TypeError("A release worker takes only a DeadQueue.");
    if (space.pages.memory.backing !== "shared")
      throw new OptionError("backing", 'must be "shared" for release in the background.');
    this.#space = space;
    this.#words = space.words;
    this.#control = space.pages.tables.fixed(Control.Words) >>> 2;
    const { pool, core } = space.pages;
    this.#freedBitmapDistance = pool.get(Pool.MaxPages) << core.bitmapShift;
    const code = kernelFor(space, KERNEL, queue.imports, {
      bitmapOrigin: core.bitmapOrigin + this.#freedBitmapDistance,
    });
    const imports = { env: { memory: space.pages.memory.wasm as WebAssembly.Memory } };
    try {
      this.#endWorker = startWorker({ code, imports, control: this.#control }, this.#fail);
    } catch (error) {
      this.#fail(String(error));
    }
  }

  get state(): "starting" | "running" | "failed" | "closed" {
    if (this.#isClosed) return "closed";
    if (this.#failure !== undefined) return "failed";
    return Atomics.load(this.#words, this.#control + Control.HasStarted) === 0 ? "starting" : "running";
  }

  /** Whether the worker may be holding garbage, or have freed some that is not in the accounts. */
  get needsRecall(): boolean {
    return this.#grantedBytes > 0;
  }

  /** How much of its grant the worker has freed by now. It waits for nothing. */
  get freedBytes(): number {
    return this.needsRecall ? this.#grantedBytes - Atomics.load(this.#words, this.#control + Control.BytesLeft) : 0;
  }

  /** Whether the worker has done all that it can with its grant. */
  get hasFinished(): boolean {
    return Atomics.load(this.#words, this.#control + Control.Turn) === Turn.Idle;
  }

  /** Gives the worker the turn and a budget. Until `recall`, nothing else may use the counts or the queue. */
  grant(budgetBytes: number): void {
    if (this.needsRecall) throw new TypeError("The release worker still has its last budget. Recall it first.");
    if (checkBudget(budgetBytes) === 0 || this.#failure !== undefined || this.#isClosed) return;
    this.#grantedBytes = Math.min(MAX_GRANT_BYTES, Math.ceil(budgetBytes));
    this.#words[this.#control + Control.BytesLeft] = this.#grantedBytes;
    Atomics.store(this.#words, this.#control + Control.Turn, Turn.Granted);
    Atomics.notify(this.#words, this.#control + Control.Turn);
  }

  /** Takes the turn back, books what the worker has freed, and returns its bytes. If it throws, nothing has changed. */
  recall(): number {
    if (!this.needsRecall) return 0;
    this.#takeTurn();
    const { freedBytes } = this;
    this.#grantedBytes = 0;
    this.#mergeBitmaps();
    this.#space.accounts.settle();
    return freedBytes;
  }

  /** Ends the worker at once, and resolves when its thread has gone. Unless it was recalled, the counts are of no use afterwards. */
  async close(): Promise<void> {
    this.#isClosed = true;
    Atomics.store(this.#words, this.#control + Control.Turn, Turn.Closed);
    Atomics.notify(this.#words, this.#control + Control.Turn);
    await this.#endWorker?.();
  }

  readonly #fail = (reason: string): void => {
    if (this.#isClosed || this.#failure !== undefined) return;
    this.#failure = reason;
    console.warn(`Catalpa has no worker for release in the background, so collections will do that work: ${reason}.`);
  };

  #takeTurn(): void {
    const [words, turn] = [this.#words, this.#control + Control.Turn];
    for (let tries = 0; tries < SPINS + MAX_WAITS; tries++) {
      const found = Atomics.load(words, turn);
      if (found === Turn.Idle) return;
      if (found !== Turn.Recalled)
        Atomics.compareExchange(words, turn, found, found === Turn.Granted ? Turn.Idle : Turn.Recalled);
      else if (this.#failure !== undefined) break;
      else if (tries >= SPINS) this.#wait(turn);
    }
    const what = this.#failure === undefined ? `has not answered for ${(MAX_WAITS * WAIT_MS) / 1000} s` : "has died";
    throw new WorkerLostError(
      `The release worker ${what} in the middle of its work, and this heap cannot collect without it. Copy its values to a new one.`,
    );
  }

  #wait(turn: number): void {
    try {
      Atomics.wait(this.#words, turn, Turn.Recalled, WAIT_MS);
    } catch {
      // A browser's main thread may not sleep.
      for (const endMs = performance.now() + WAIT_MS; performance.now() < endMs;)
        if (Atomics.load(this.#words, turn) === Turn.Idle) return;
    }
  }

  #mergeBitmaps(): void {
    const words = this.#words;
    const { table, core } = this.#space.pages;
    const distance = this.#freedBitmapDistance >>> 2;
    for (
      let page = this.#space.block.get(Alloc.Unsettled);
      page !== Paging.None;
      page = table.get(page, PageField.NextUnsettled)
    ) {
      const first = core.bitmapOf(page) >>> 2;
      const last = first + ((table.get(page, PageField.SlotCount) - 1) >>> Paging.BitmapWordShift);
      for (let word = first; word <= last; word++) {
        words[word] ^= words[word + distance];
        words[word + distance] = 0;
      }
    }
  }
}
