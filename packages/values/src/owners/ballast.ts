import { type Handle, HeapExhaustedError, NULL, type Null, type Ref } from "@catalpa/alloc";
import type { Runtime } from "../contract/codec.js";
import { keyTreeOn } from "../kinds/maps/entries.js";

/**
 * Deleting may have to copy nodes, and a store that has filled its heap must still be able to shrink. So
 * stores hold a few spare nodes while they grow, and give them up when a deletion finds no room.
 */
export class Ballast {
  readonly #runtime: Runtime;
  #handle: Handle<Ref | Null> | undefined;
  #isHeld: boolean = false;
  #users: number = 0;

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  addUser(): void {
    this.#users++;
  }

  /** With the last store goes the ballast, so that a heap with no values holds nothing. */
  removeUser(): void {
    if (--this.#users > 0 || this.#handle === undefined) return;
    this.#runtime.release(this.#handle);
    this.#handle = undefined;
    this.#isHeld = false;
  }

  /** Call it before a store grows, in an operation. */
  restore(): void {
    if (this.#isHeld) return;
    const { handles } = this.#runtime;
    const handle = (this.#handle ??= handles.create<Ref | Null>(NULL));
    handles.set(handle, this.#runtime.once(keyTreeOn).createBallast());
    this.#isHeld = true;
  }

  /** Runs a step of a deletion, in an operation, and if the heap is full, once more without the ballast. */
  shrink<T>(deletion: () => T): T {
    try {
      return deletion();
    } catch (error) {
      if (!(error instanceof HeapExhaustedError) || !this.#isHeld) throw error;
      this.#runtime.handles.set(this.#handle as Handle<Ref | Null>, NULL);
      this.#isHeld = false;
      return deletion();
    }
  }
}

export function ballastOn(runtime: Runtime): Ballast {
  return new Ballast(runtime);
}
