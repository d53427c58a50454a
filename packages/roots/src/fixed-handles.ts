import { type Handle, type Handles, InvalidReferenceError, type Null, type Ref } from "@catalpa/alloc";
import { show } from "@catalpa/pages/checks";

/** An entry holds a reference, which is even, or else twice the next free handle plus this. */
const FREE = 1;
const INITIAL_ENTRIES = 256;

/** Handles to objects that never move and never die: a table, and nothing to count. */
export class FixedHandles implements Handles {
  #count: number = 0;
  #entries: Int32Array = new Int32Array(INITIAL_ENTRIES).fill(FREE);
  #firstFree: number = 0;

  get count(): number {
    return this.#count;
  }

  get bytes(): number {
    return this.#entries.byteLength;
  }

  create<T extends Ref | Null>(ref: T): Handle<T> {
    // With none free, the handles from 1 to `count` are all held.
    const handle = this.#firstFree || this.#count + 1;
    if (handle === this.#entries.length) {
      const entries = new Int32Array(handle * 2).fill(FREE);
      entries.set(this.#entries);
      this.#entries = entries;
    }
    this.#firstFree = this.#entries[handle] >>> 1;
    this.#entries[handle] = ref;
    this.#count++;
    return handle as Handle<T>;
  }

  get<T extends Ref | Null>(handle: Handle<T>): T {
    const entry = this.#entries[handle] ?? FREE;
    if ((entry & FREE) === 0) return entry as T;
    throw new InvalidReferenceError(`${show(handle)} is no handle of this heap, or has been released.`);
  }

  set<T extends Ref | Null>(handle: Handle<T>, ref: T): void {
    this.get(handle);
    this.#entries[handle] = ref;
  }

  release(handle: Handle): void {
    this.get(handle);
    this.#entries[handle] = this.#firstFree * 2 + FREE;
    this.#firstFree = handle;
    this.#count--;
  }
}
