import type { Ref } from "@catalpa/alloc";

const INITIAL_CAPACITY = 256;

/** A growing list of references, which allocates nothing once it has reached its size. */
export class RefList {
  length: number = 0;
  #refs: Int32Array = new Int32Array(INITIAL_CAPACITY);

  at(index: number): Ref {
    return this.#refs[index] as Ref;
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
    const refs = this.#refs.subarray(0, this.length).sort();
    let count = 0;
    for (const ref of refs) if (count === 0 || ref !== refs[count - 1]) refs[count++] = ref;
    this.length = count;
  }

  *[Symbol.iterator](): IterableIterator<Ref> {
    for (let i = 0; i < this.length; i++) yield this.at(i);
  }
}
