// Numbers of less than a word's range. Each takes a word as a field, and its own size in a list or a flat entry.

import { Fit, type FlatForm, type Item, type Runtime } from "../../contract/codec.js";
import { mustBe } from "../../contract/errors.js";
import type { FlatReader, FlatWriter } from "../../memory/flat-bytes.js";
import { FloatCodec, ScalarCodec } from "./codec.js";
import { ScalarForm, sourceOf } from "./flat.js";

type Accessor = "Int8" | "Uint8" | "Int16" | "Uint16" | "Float32";

class NarrowForm extends ScalarForm {
  readonly #fits: (input: unknown) => input is number;
  readonly #get: (this: DataView, at: number, isLittleEndian: boolean) => number;
  readonly #set: (this: DataView, at: number, value: number, isLittleEndian: boolean) => void;

  /** @param test The source of `fits`. */
  constructor(size: number, accessor: Accessor, test: string, fits: (input: unknown) => input is number) {
    super(sourceOf(size, `typeof $ === "number" && ${test}`, accessor));
    this.#fits = fits;
    this.#get = DataView.prototype[`get${accessor}`];
    this.#set = DataView.prototype[`set${accessor}`];
  }

  write(input: unknown, to: FlatWriter): boolean {
    if (!this.#fits(input) || !to.hasRoom(this.source.size)) return to.stop(input);
    this.#set.call(to.view, to.take(this.source.size), input, true);
    return true;
  }

  read(from: FlatReader): number {
    return this.#get.call(from.view, from.take(this.source.size), true);
  }
}

export class NarrowIntegerCodec extends ScalarCodec {
  readonly #unusedBits: number;

  constructor(
    runtime: Runtime,
    readonly size: 1 | 2,
    readonly isSigned: boolean,
  ) {
    super(runtime, `${isSigned ? "i" : "u"}${8 * size}`, 1);
    this.#unusedBits = 32 - 8 * size;
  }

  /** The number that the low bits of a word stand for. A guest may have left anything in the others. */
  wrap(word: number): number {
    const bits = this.#unusedBits;
    return this.isSigned ? (word << bits) >> bits : (word << bits) >>> bits;
  }

  fit(input: unknown): Fit {
    return this.#fits(input) ? Fit.Yes : Fit.No;
  }

  pack(input: unknown): Item {
    if (this.#fits(input)) return input | 0;
    const min = this.isSigned ? this.wrap(1 << (8 * this.size - 1)) : 0;
    throw mustBe(`a whole number from ${min} to ${this.wrap(min - 1)}`, input);
  }

  override read(word: number): Item {
    return this.wrap(this.memory.words[word]);
  }

  override fromGuest(value: unknown): Item {
    return this.wrap(value as number);
  }

  rank(item: Item): number {
    return item as number;
  }

  protected override createFlatForm(): FlatForm {
    const accessor = `${this.isSigned ? "Int" : "Uint"}${this.size === 1 ? 8 : 16}` as const;
    const test = `$ << ${this.#unusedBits} ${this.isSigned ? ">>" : ">>>"} ${this.#unusedBits} === $`;
    return new NarrowForm(this.size, accessor, test, this.#fits);
  }

  readonly #fits = (input: unknown): input is number => typeof input === "number" && this.wrap(input) === input;
}

/** It may be rounded, but not to infinity. */
function fitsFloat32(input: unknown): input is number {
  return typeof input === "number" && Number.isFinite(Math.fround(input)) === Number.isFinite(input);
}

export class Float32Codec extends FloatCodec {
  constructor(runtime: Runtime) {
    super(runtime, "f32", 1);
  }

  override fit(input: unknown): Fit {
    return fitsFloat32(input) ? Fit.Yes : Fit.No;
  }

  override pack(input: unknown): Item {
    if (fitsFloat32(input)) return Math.fround(input);
    throw mustBe("a number within the range of 32-bit floats", input);
  }

  override read(word: number): Item {
    return this.memory.view.getFloat32(word * 4, true);
  }

  override write(word: number, item: Item): void {
    this.memory.view.setFloat32(word * 4, item as number, true);
  }

  override fromGuest(value: unknown): Item {
    return Math.fround(value as number);
  }

  protected override createFlatForm(): FlatForm {
    return new NarrowForm(4, "Float32", "isFinite(Math.fround($)) === isFinite($)", fitsFloat32);
  }
}
