import {
  type Handle,
  type Handles,
  InvalidReferenceError,
  NULL,
  type Null,
  type Ref,
  type Space,
} from "@catalpa/alloc";
import { show } from "@catalpa/pages/checks";
import { Paging } from "@catalpa/pages/layout";
import type { Core } from "./core.generated.js";
import { Entry, Root } from "./layout.js";

/** What the table asks of a collector. Each may collect, and must keep `protect` in place. */
export interface HandleCollector {
  /** So many handles have changed that it is time to collect. Under stress it is called for every change. */
  onDue(protect: Ref | Null): void;
  /** Returns once `hasRoom` holds, or throws. */
  makeRoom(protect: Ref | Null): void;
}

/** The handles of one heap, on pages from the pool. A collection looks only at those that have changed. */
export class HandleTable implements Handles {
  readonly #space: Space;
  readonly #words: Int32Array;
  readonly #core: Core;
  readonly #collector: HandleCollector;
  readonly #isStressed: boolean;
  /** The word at which the directory of pages starts, and log2 of their size. */
  readonly #directory: number;
  readonly #shift: number;
  /** The handle whose `set` is waiting for a pause, unless the user's code has released it there. */
  #setting: number = NULL;

  /** @internal */
  constructor(space: Space, core: Core, collector: HandleCollector) {
    this.#space = space;
    this.#words = space.words;
    this.#core = core;
    this.#collector = collector;
    this.#isStressed = space.core.isStressed !== 0;
    this.#directory = core.handleDirectory >>> 2;
    this.#shift = space.pages.core.pageShift;
  }

  get count(): number {
    return this.#words[(this.#core.rootBlock >>> 2) + Root.HandleCount];
  }

  get hasRoom(): boolean {
    return this.#core.hasRoomForHandle();
  }

  create<T extends Ref | Null>(ref: T): Handle<T> {
    if (ref !== NULL) this.#space.checkRef(ref, "The value for a handle");
    return this.createUnchecked(ref);
  }

  createUnchecked<T extends Ref | Null>(ref: T): Handle<T> {
    const core = this.#core;
    if (core.isLogDue() || this.#isStressed) this.#collector.onDue(ref);
    if (!core.hasRoomForHandle()) this.#collector.makeRoom(ref);
    return core.createHandle(ref) as Handle<T>;
  }

  get<T extends Ref | Null>(handle: Handle<T>): T {
    this.#checkHandle(handle);
    return this.getUnchecked(handle);
  }

  getUnchecked<T extends Ref | Null>(handle: Handle<T>): T {
    const number = handle >>> this.#shift;
    const entry = handle + ((this.#words[this.#directory + number] - number) << this.#shift);
    return this.#words[(entry >>> 2) + Entry.Held] as T;
  }

  set<T extends Ref | Null>(handle: Handle<T>, ref: T): void {
    const core = this.#core;
    this.#checkHandle(handle);
    if (ref !== NULL) this.#space.checkRef(ref, "The value for a handle");
    if (core.isLogDue() || this.#isStressed) this.#beforeSetting(handle, () => this.#collector.onDue(ref));
    if (!core.ensureChanges(1)) this.#beforeSetting(handle, () => this.#collector.makeRoom(ref));
    core.setHandle(handle, this.getUnchecked(handle), ref);
  }

  release(handle: Handle): void {
    this.#checkHandle(handle);
    if (handle === this.#setting) this.#setting = NULL;
    this.#core.releaseHandle(handle);
  }

  /** Calls `trace` with the word of each changed handle that holds an object, and of each write in the slot log. It is to promote and count that object. */
  traceChanged(trace: (word: number) => void): void {
    const core = this.#core;
    for (let index = 0; index < core.changeCount(); index++) {
      const address = core.wordToTrace(core.changeAt(index));
      if (address === 0) continue;
      trace(address >>> 2);
      core.followTraced(core.changeAt(index));
    }
  }

  /** After `traceChanged` and every other increment: calls `drop` for what changed handles held, and some released ones. */
  dropReplaced(drop: (ref: Ref) => void): void {
    const core = this.#core;
    core.freezeHandles(true);
    while (core.frozenChangeCount() > 0) {
      const replaced = core.takeReplaced();
      if (replaced !== NULL) drop(replaced as Ref);
    }
    this.dropReleased(drop, core.dropsPerCollection());
  }

  /** After `dropReplaced`, in the same pause: calls `drop` for what up to `count` more released handles held. */
  dropReleased(drop: (ref: Ref) => void, count: number): void {
    for (; count > 0 && this.#core.droppableCount() > 0; count--) {
      const held = this.#core.takeReleased();
      if (held !== NULL) drop(held as Ref);
    }
  }

  #beforeSetting(handle: Handle, collect: () => void): void {
    // A listener's own `set` makes no pause.
    if (this.#setting !== NULL) return collect();
    this.#setting = handle;
    let isHeld: boolean;
    try {
      collect();
      isHeld = this.#setting === handle;
    } finally {
      this.#setting = NULL;
    }
    if (!isHeld) throw new InvalidReferenceError(`${show(handle)} was released by a listener while it was being set.`);
  }

  #checkHandle(handle: Handle): void {
    const isEntry = typeof handle === "number" && (handle & -Entry.Bytes) === handle;
    if (isEntry && this.#core.pageOfHandle(handle) !== Paging.None && (this.getUnchecked(handle) & Entry.Free) === 0)
      return;
    throw new InvalidReferenceError(`${show(handle)} is not a handle of this heap, or has been released.`);
  }
}
