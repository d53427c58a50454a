import { NULL, type Ref, type Space } from "@catalpa/alloc";
import type { RootScan, RootStrategy } from "./strategies.js";

const INITIAL_CAPACITY = 256;

/**
 * The objects that were roots at the last collection, and those that are now. Being a root is worth one count, so a
 * collection changes counts only for the difference between the two sets.
 */
export class RootSet {
  readonly #space: Space;
  /** Both sets are sorted and hold no object twice, except for the current one while it is being scanned. */
  #previous: Int32Array = new Int32Array(INITIAL_CAPACITY);
  #previousCount: number = 0;
  #current: Int32Array = new Int32Array(INITIAL_CAPACITY);
  #currentCount: number = 0;

  constructor(space: Space) {
    this.#space = space;
  }

  /** The roots of the last collection, whose counts include them. */
  get counted(): Int32Array {
    return this.#previous.subarray(0, this.#previousCount);
  }

  /** The memory that the two sets take. They lie outside the linear memory, since a strategy may add any number. */
  get bytes(): number {
    return this.#previous.byteLength + this.#current.byteLength;
  }

  /** Runs the strategy and returns the current roots, sorted. Changes nothing in the heap. */
  scan(strategy: RootStrategy, stack: Int32Array, globals: Int32Array): Int32Array {
    this.#currentCount = 0;
    const scan: RootScan = { stack, globals, addAmbiguous: this.#addAmbiguous, addExact: this.#addExact };
    strategy.scan(scan);

    const roots = this.#current.subarray(0, this.#currentCount).sort();
    let count = 0;
    for (let i = 0; i < roots.length; i++) {
      if (count === 0 || roots[i] !== roots[count - 1]) roots[count++] = roots[i];
    }
    this.#currentCount = count;
    return roots.subarray(0, count);
  }

  /** Walks the two sets side by side, reports each object that is in only one, and makes the current set the previous. */
  diff(added: (ref: Ref) => void, removed: (ref: Ref) => void): void {
    const previous = this.#previous;
    const current = this.#current;
    let p = 0;
    let c = 0;
    while (p < this.#previousCount && c < this.#currentCount) {
      if (previous[p] < current[c]) removed(previous[p++] as Ref);
      else if (previous[p] > current[c]) added(current[c++] as Ref);
      else {
        p++;
        c++;
      }
    }
    while (p < this.#previousCount) removed(previous[p++] as Ref);
    while (c < this.#currentCount) added(current[c++] as Ref);
    this.#previous = current;
    this.#previousCount = this.#currentCount;
    this.#current = previous;
    this.#currentCount = 0;
  }

  readonly #addAmbiguous = (word: number): void => {
    const ref = this.#space.objectAt(word | 0);
    if (ref !== NULL) this.#add(ref);
  };

  readonly #addExact = (ref: number, what: string = "A root"): void => {
    if (ref === NULL) return;
    this.#space.checkRef(ref, what);
    this.#add(ref);
  };

  #add(ref: number): void {
    if (this.#currentCount === this.#current.length) {
      const larger = new Int32Array(this.#current.length * 2);
      larger.set(this.#current);
      this.#current = larger;
    }
    this.#current[this.#currentCount++] = ref;
  }
}
