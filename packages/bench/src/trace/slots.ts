import { type Handle, type Handles, type Mutator, NULL, type Null, type Ref, type ShadowStack } from "@catalpa/alloc";
import { WordTable } from "./word-table.js";

/** The first slots are a frame of the shadow stack, as a program's locals are, so that a root strategy has work. */
export const STACK_SLOTS: number = 64;

/** A trace's slots, as roots of a heap. Each later slot has a handle while it is not null. */
export class TraceSlots {
  readonly #stack: ShadowStack;
  readonly #handles: Handles;
  readonly #base: number;
  /** By slot. No heap's handle is 0. */
  readonly #held: WordTable = new WordTable();
  #end: number = STACK_SLOTS;

  constructor(heap: Mutator) {
    this.#stack = heap.stack;
    this.#handles = heap.handles;
    this.#base = heap.stack.depth;
    for (let slot = 0; slot < STACK_SLOTS; slot++) heap.stack.push(NULL);
  }

  get(slot: number): Ref | Null {
    if (slot < STACK_SLOTS) return this.#stack.get(this.#base + slot);
    const handle = this.#held.get(slot) as Handle;
    return handle === 0 ? NULL : this.#handles.get(handle);
  }

  /** It may collect. */
  set(slot: number, ref: Ref | Null): void {
    if (slot < STACK_SLOTS) return this.#stack.set(this.#base + slot, ref);
    const handle = this.#held.get(slot) as Handle;
    if (handle !== 0 && ref !== NULL) {
      this.#handles.set(handle, ref);
    } else if (handle !== 0) {
      this.#handles.release(handle);
      this.#held.set(slot, 0);
    } else if (ref !== NULL) {
      this.#held.set(slot, this.#handles.create(ref));
      this.#end = Math.max(this.#end, slot + 1);
    }
  }

  /** Gives all the roots back. */
  release(): void {
    for (let slot = STACK_SLOTS; slot < this.#end; slot++) this.set(slot, NULL);
    this.#stack.unwind(this.#base);
  }
}
