import type { Ref } from "@catalpa/alloc";

const INITIAL_CAPACITY = 256;
/** Up to this length an insertion sort beats the built-in one, whose code is out of the cache at every pause. */
const SHORT_LENGTH = 48;

/** A growing list of references, which allocates nothing once it has reached its size. */
export class RefList {
  length: number = 0;
  #refs: Int32Array = new Int32Array(INITIAL_CAPACITY);

  get bytes(): number {
    return this.#refs.byteLength;
  }

  at(index: number): Ref {
    return this.#refs[index] as Ref;
  }

  set(index: number, ref: number): void {
    this.#refs[index] = ref;
  }

  push(ref: number): void {
    if (this.length === this.#refs.length) {
      const larger = new Int32Array(this.length * 2);
      larger.set(this.#refs);
      this.#refs = larger;
    }
    this.#refs[this.length++] = ref;
  }

  /** Sorts the references as signed integers, and leaves each one once. */
  sortDistinct(): void {
    const refs = this.#refs;
    const { length } = this;
    if (length > SHORT_LENGTH) refs.subarray(0, length).sort();
    let count = 0;
    for (let i = 0; i < length; i++) {
      const ref = refs[i];
      let place = count;
      while (place > 0 && refs[place - 1] > ref) place--;
      if (place > 0 && refs[place - 1] === ref) continue;
      for (let later = count++; later > place; later--) refs[later] = refs[later - 1];
      refs[place] = ref;
    }
    this.length = count;
  }

  *[Symbol.iterator](): IterableIterator<Ref> {
    for (let i = 0; i < this.length; i++) yield this.at(i);
  }
}
