/** The state of a layer's core, for the code outside it. `Field` is the enum that draws the block. */
export class Block<Field extends number> {
  readonly #words: Int32Array;
  readonly #floats: Float64Array;
  readonly #first: number;

  constructor({ words, floats }: { readonly words: Int32Array; readonly floats: Float64Array }, address: number) {
    this.#words = words;
    this.#floats = floats;
    this.#first = address >>> 2;
  }

  get(field: Field): number {
    return this.#words[this.#first + field];
  }

  set(field: Field, value: number): void {
    this.#words[this.#first + field] = value;
  }

  getFloat(field: Field): number {
    return this.#floats[(this.#first + field) >>> 1];
  }

  setFloat(field: Field, value: number): void {
    this.#floats[(this.#first + field) >>> 1] = value;
  }
}
