import type { Engine, Ref, Space } from "@catalpa/alloc";
import { OptionError } from "@catalpa/pages";
import { KiB, show } from "@catalpa/pages/checks";
import { checkArgument, refuseDeferred } from "@catalpa/pages/internal";
import { DeadQueue, checkBudget } from "./dead-queue.js";
import { CheckedOldSpace, type GarbageQueue } from "./old-space.js";
import type { RcStrategy, ReleaseQueue } from "./strategies.js";

/** A long release is made of such steps, so that a queue never sees an infinite budget. */
const STEP_BYTES = 64 * KiB;
/** So many calls may show no progress, and one more for each drop that the queue may be passing on. */
const SPARE_CALLS = 256;

/** A queue as a collector uses it. */
export interface CollectorQueue extends ReleaseQueue, GarbageQueue {
  /** If this is a strategy's own, the built-in queue that it was offered. @internal */
  readonly builtIn?: DeadQueue;
  readonly drop: (ref: Ref) => void;
  release(budgetBytes: number): number;
  /** Only a strategy's own queue has this. It calls that queue's `release` once, so it may free less than the budget. Returns the bytes freed. */
  releaseSlice?(budgetBytes: number): number;
}

/** Stands between the collector and a strategy's own queue. It keeps the accounts, and lets no error fall in the middle of a root diff. */
class GuardedQueue implements CollectorQueue {
  readonly #space: Space;
  readonly #old: CheckedOldSpace;
  readonly #own: GarbageQueue;
  readonly #name: string;
  #spareCalls: number = SPARE_CALLS;
  /** What a `drop` has thrown. The next release throws it. */
  #failure: { readonly error: unknown } | undefined;

  constructor(space: Space, old: CheckedOldSpace, own: GarbageQueue, name: string) {
    this.#space = space;
    this.#old = old;
    this.#own = own;
    this.#name = name;
  }

  get builtIn(): DeadQueue {
    return this.#old.deadQueue as DeadQueue;
  }

  get isEmpty(): boolean {
    return this.#own.isEmpty && !this.#failure;
  }

  readonly drop = (ref: Ref): void => {
    if (!this.#space.core.isOnHeap(ref)) return;
    this.#spareCalls++;
    this.#old.call = "drop";
    try {
      refuseDeferred("A queue's drop", this.#own.drop(ref));
    } catch (error) {
      this.#failure ??= { error };
    }
    this.#old.call = "none";
  };

  release(budgetBytes: number): number {
    checkBudget(budgetBytes);
    let freedBytes = 0;
    while (freedBytes < budgetBytes && !this.isEmpty) freedBytes += this.releaseSlice(budgetBytes - freedBytes);
    return freedBytes;
  }

  releaseLater(budgetBytes: number): void {
    this.release(budgetBytes);
  }

  releaseSlice(budgetBytes: number): number {
    const [old, failure] = [this.#old, this.#failure];
    const { accounts } = this.#space;
    const [{ oldBytes }, { decrements }] = [accounts, old];
    this.#failure = undefined;
    if (failure) throw failure.error;
    old.call = "release";
    try {
      refuseDeferred("A queue's release", this.#own.release(Math.min(STEP_BYTES, Math.ceil(budgetBytes))));
    } finally {
      old.call = "none";
      accounts.settle();
    }
    if (this.isEmpty) this.#spareCalls = SPARE_CALLS;
    else if (oldBytes === accounts.oldBytes && decrements === old.decrements) this.#noteIdleCall();
    return oldBytes - accounts.oldBytes;
  }

  forEachWaiting(visit: (ref: Ref) => void): void {
    this.#own.forEachWaiting(visit);
  }

  #noteIdleCall(): void {
    if (--this.#spareCalls > 0) return;
    this.#spareCalls = SPARE_CALLS;
    throw new Error(`The queue of the RC strategy ${show(this.#name)} is not empty, but its release does nothing.`);
  }
}

/** The queue that a strategy makes for this space, or else the built-in one. */
export function queueFor(space: Space, strategy: RcStrategy, engine?: Engine): CollectorQueue {
  checkArgument("queueFor", "a Space", space, "nursery");
  const builtIn = new DeadQueue(space, engine);
  const old = new CheckedOldSpace(space, builtIn);
  const { decrement, forEachChild, free } = old;
  const refuse = (reason: string): never => {
    throw new OptionError("rc", `cannot be ${show(strategy.name)}: ${reason}.`);
  };
  if (strategy.createQueue === undefined) return builtIn;
  if (typeof strategy.createQueue !== "function") refuse("its createQueue must be a function");
  const own = strategy.createQueue(Object.freeze({ deadQueue: builtIn, decrement, forEachChild, free }));
  if (own === builtIn) return builtIn;
  for (const method of ["drop", "release", "forEachWaiting"] as const) {
    if (typeof own?.[method] !== "function") refuse(`its queue has no ${method} method`);
  }
  if (own.isEmpty !== true) refuse(`isEmpty must be true for its new queue, but is ${show(own.isEmpty)}`);
  if (strategy.needsWorker) refuse("only the built-in queue can run on a worker");
  return new GuardedQueue(space, old, own, strategy.name);
}
