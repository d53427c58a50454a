import { type Handle, type Handles, InvalidReferenceError, type Null, type Ref } from "@catalpa/alloc";
import { show } from "@catalpa/pages/checks";

/**
 * The handles of stress mode. A table's handle is a place, which is used again after its release and is the same in
 * other heaps. These are serial numbers from a random start, so that one which is stale or of another heap is found out.
 */
export class CheckedHandles implements Handles {
  readonly #table: Handles;
  readonly #entries: Map<number, Handle> = new Map();
  #last: number = (Math.random() * 2 ** 32) | 0;

  constructor(table: Handles) {
    this.#table = table;
  }

  get count(): number {
    return this.#table.count;
  }

  create<T extends Ref | Null>(ref: T): Handle<T> {
    const entry = this.#table.create(ref);
    do this.#last = (this.#last + 1) | 0;
    while (this.#last === 0 || this.#entries.has(this.#last));
    this.#entries.set(this.#last, entry);
    return this.#last as Handle<T>;
  }

  get<T extends Ref | Null>(handle: Handle<T>): T {
    return this.#table.get(this.#entryOf(handle));
  }

  set<T extends Ref | Null>(handle: Handle<T>, ref: T): void {
    this.#table.set(this.#entryOf(handle), ref);
  }

  release(handle: Handle): void {
    this.#table.release(this.#entryOf(handle));
    this.#entries.delete(handle);
  }

  #entryOf<T extends Ref | Null>(handle: Handle<T>): Handle<T> {
    const entry = this.#entries.get(handle);
    if (entry !== undefined) return entry as Handle<T>;
    throw new InvalidReferenceError(`${show(handle)} is not a handle of this heap, or has been released.`);
  }
}
