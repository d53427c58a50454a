import { HeapExhaustedError } from "@catalpa/alloc";
import { Weak } from "@catalpa/alloc/layout";
import { GiB } from "@catalpa/pages/checks";
import { Root } from "@catalpa/roots/layout";
import type { Collector } from "../collector.js";
import { Heap } from "../heap.js";
import { abandonPause } from "../hooks.js";
import { type Failure, Gc } from "../layout.js";
import type { HeapOptions } from "../options.js";
import type { HeapHosting } from "./hosting.js";

/** What the collector must know of a guest. */
export interface GuestMemory {
  readonly stackTop: number;
  /** The parts of its data that may hold references. */
  readonly globals: readonly (readonly [start: number, end: number])[];
  readonly keepsPastEnd: boolean;
  /** The address of its own table of cursors, if it has one. */
  readonly cursors: number | undefined;
  readonly types: { readonly length: number };
}

/** The functions of the core that a guest imports. With the `wasm` engine they are WebAssembly's. */
export interface GuestCore {
  guestRefill(type: number): void;
  guestWeakNew(word: number, finalizer: number, data: number): number;
  guestWeakGet(handle: number): number;
  guestWeakRelease(handle: number): void;
  collectAll(): void;
}

/** For each watched word, the lists may need one for what was seen there and two for its change. */
const LIST_WORDS_PER_WORD = 3;

/** A heap whose core a guest calls directly, and which takes the words of the guest's stack and globals for roots. */
export class GuestHeap {
  readonly heap: Heap;
  readonly core: GuestCore;
  readonly #memory: GuestMemory;

  constructor(options: HeapOptions, memory: GuestMemory) {
    const { stackTop, globals, cursors } = memory;
    const watchedBytes = globals.reduce((bytes, [start, end]) => bytes + end - start, stackTop);
    // A frame that overflows the stack wraps to just below 4 GiB, where it must find no memory.
    const topAddress = 4 * GiB - stackTop - 2 ** 16;
    this.heap = new Heap(options, { cursors, listBytes: LIST_WORDS_PER_WORD * watchedBytes, topAddress });
    this.core = this.#collector.core;
    this.#memory = memory;
  }

  get hasWeakHandles(): boolean {
    const { space, roots } = this.#collector;
    return space.pages.core.lengthOf(roots.core.listAt(Root.WeakHandles)) > 0;
  }

  /**
   * Call it once the guest is instantiated, and before it runs.
   * @param errorFor Makes the error for a call of the guest's that the core refuses.
   */
  attach(stackPointer: WebAssembly.Global, errorFor: (failure: Failure, detail: number) => Error): void {
    const collector = this.#collector;
    const { roots, block } = collector;
    const { stackTop, globals, keepsPastEnd, types } = this.#memory;
    if (!globals.every(([start, end]) => roots.core.watchData(start, end)))
      throw new HeapExhaustedError("There is no room to watch the guest's globals. Allow a larger heap.");
    roots.core.watchStack(stackTop);
    roots.block.set(Root.KeepsPastEnd, Number(keepsPastEnd));
    collector.stacks.setGuestPointer(stackPointer);
    collector.guestError = errorFor;
    block.set(Gc.GuestTypes, types.length);
    block.set(Gc.HasGuest, 1);
  }

  /** Calls `finalize` once for each weak handle that has a finalizer, and whose object has died. */
  runFinalizers(finalize: (finalizer: number, handle: number, data: number) => void): void {
    const { space, roots } = this.#collector;
    for (let weak; (weak = roots.core.takeDueWeak() >>> 2) !== 0;) {
      finalize(space.words[weak + Weak.Finalizer], space.words[weak + Weak.Number], space.words[weak + Weak.Data]);
    }
  }

  /** Call it when the guest's outermost call has ended. */
  noteUse(): void {
    this.#collector.space.pages.noteUse();
  }

  /** Call it after a trap. The core traps only on a heap that the guest has damaged, and its pause must then be ended. */
  endBrokenPause(): void {
    const collector = this.#collector;
    if (collector.roots.slots.isOpen) abandonPause(collector, undefined);
  }

  get #collector(): Collector {
    return (this.heap.hosting as HeapHosting).collector();
  }
}
