import { NULL } from "@catalpa/alloc";
import { Weak } from "@catalpa/alloc/layout";
import { Root } from "@catalpa/roots/layout";
import type { Collector } from "../collector.js";
import { Heap } from "../heap.js";
import { abandonPause } from "../hooks.js";
import type { Failure } from "../layout.js";
import type { HeapOptions } from "../options.js";
import { type GuestMemory, placementFor, watchGuest } from "./guest-memory.js";
import type { HeapHosting } from "./hosting.js";

/** The functions of the core that a guest imports. With the `wasm` engine they are WebAssembly's. */
export interface GuestCore {
  guestRefill(type: number): void;
  guestWeakNew(word: number, finalizer: number, data: number): number;
  guestWeakGet(handle: number): number;
  guestWeakRelease(handle: number): void;
  collectAll(): void;
}

/** A heap whose core a guest calls directly, and which takes the words of the guest's stack and globals for roots. */
export class GuestHeap {
  readonly heap: Heap;
  readonly core: GuestCore;
  readonly #memory: GuestMemory;

  constructor(options: HeapOptions, memory: GuestMemory) {
    this.heap = new Heap(options, placementFor(memory));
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
    watchGuest(collector, this.#memory);
    collector.stacks.setGuestPointer(stackPointer);
    collector.guestError = errorFor;
  }

  /** Pushes on the shadow stack what the word would keep alive as a root of the guest's. */
  holdWord(word: number): void {
    const { space, roots } = this.#collector;
    const inside = space.core.objectAt(word);
    const before = this.#memory.keepsPastEnd ? space.core.objectAt(((word & ~3) - 1) | 0) : NULL;
    if (inside !== NULL) roots.stack.push(inside);
    if (before !== NULL && before !== inside) roots.stack.push(before);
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

  /** Call it after a trap, which may have come in the middle of an allocation. */
  mendAfterTrap(): void {
    const collector = this.#collector;
    // The core itself traps only on a heap that the guest has damaged, and its pause must then be ended.
    if (collector.roots.slots.isOpen) abandonPause(collector, undefined);
    collector.core.mendAfterTrap();
  }

  get #collector(): Collector {
    return (this.heap.hosting as HeapHosting).collector();
  }
}
