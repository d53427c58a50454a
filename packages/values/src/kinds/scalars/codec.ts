import { Fit, type FlatForm, type Item, LeafCodec, type Runtime } from "../../contract/codec.js";
import { mustBe } from "../../contract/errors.js";
import { HASH_START, mixWord } from "../../memory/hashing.js";
import { MAX_RANK } from "../../trees/ranks.js";
import { BigIntForm, BooleanForm, FloatForm, IntegerForm } from "./flat.js";

const SIGN_BIT = 1 << 31;

/** A value that lies in its field. */
export abstract class ScalarCodec extends LeafCodec {
  probe(input: unknown): Item {
    return this.pack(input);
  }

  unpack(item: Item): unknown {
    return item;
  }

  view(item: Item): unknown {
    return item;
  }

  hash(item: Item): number {
    return mixWord(HASH_START, this.rank(item));
  }

  compare(a: Item, b: Item): number {
    return a < b ? -1 : a > b ? 1 : 0;
  }

  weigh(): number {
    return 1;
  }
}

export class BooleanCodec extends ScalarCodec {
  constructor(runtime: Runtime) {
    super(runtime, "bool", 1);
  }

  fit(input: unknown): Fit {
    return typeof input === "boolean" ? Fit.Yes : Fit.No;
  }

  override fromGuest(value: unknown): Item {
    return value !== 0;
  }

  pack(input: unknown): Item {
    if (typeof input === "boolean") return input;
    throw mustBe("true or false", input);
  }

  override read(word: number): Item {
    return this.memory.words[word] !== 0;
  }

  protected override createFlatForm(): FlatForm | undefined {
    return new BooleanForm();
  }

  rank(item: Item): number {
    return Number(item);
  }
}

export class IntegerCodec extends ScalarCodec {
  readonly #isSigned: boolean;

  constructor(runtime: Runtime, name: "i32" | "u32") {
    super(runtime, name, 1);
    this.#isSigned = name === "i32";
  }

  fit(input: unknown): Fit {
    return typeof input === "number" && this.#wrap(input) === input ? Fit.Yes : Fit.No;
  }

  override fromGuest(value: unknown): Item {
    return this.#wrap(value as number);
  }

  pack(input: unknown): Item {
    if (typeof input === "number" && this.#wrap(input) === input) return this.#wrap(input);
    throw mustBe(`a whole number from ${this.#isSigned ? `${SIGN_BIT} to ${MAX_RANK}` : `0 to ${-1 >>> 0}`}`, input);
  }

  override read(word: number): Item {
    return this.#wrap(this.memory.words[word]);
  }

  rank(item: Item): number {
    return (item as number) ^ (this.#isSigned ? 0 : SIGN_BIT);
  }

  protected override createFlatForm(): FlatForm | undefined {
    return new IntegerForm(this.#isSigned);
  }

  #wrap(value: number): number {
    return this.#isSigned ? value | 0 : value >>> 0;
  }
}

/** Equality is that of `Map`'s keys: `NaN` equals itself and -0 equals 0. `NaN` comes after every other number. */
export class FloatCodec extends ScalarCodec {
  readonly #bits: DataView = new DataView(new ArrayBuffer(8));

  constructor(runtime: Runtime, name: string = "f64", words: number = 2) {
    super(runtime, name, words);
  }

  fit(input: unknown): Fit {
    return typeof input === "number" ? Fit.Yes : Fit.No;
  }

  pack(input: unknown): Item {
    if (typeof input === "number") return input;
    throw mustBe("a number", input);
  }

  override read(word: number): Item {
    return this.memory.view.getFloat64(word * 4, true);
  }

  override write(word: number, item: Item): void {
    this.memory.view.setFloat64(word * 4, item as number, true);
  }

  override hash(item: Item): number {
    const high = this.rank(item);
    return mixWord(mixWord(HASH_START, high), Number.isNaN(item) ? 0 : this.#bits.getInt32(4));
  }

  override compare(a: Item, b: Item): number {
    return super.compare(a, b) || Number(Number.isNaN(a)) - Number(Number.isNaN(b));
  }

  protected override createFlatForm(): FlatForm | undefined {
    return new FloatForm();
  }

  /** The high word, with the magnitude of a negative number inverted. Leaves the number in `#bits`. */
  rank(item: Item): number {
    if (Number.isNaN(item)) return MAX_RANK;
    this.#bits.setFloat64(0, item === 0 ? 0 : (item as number));
    const high = this.#bits.getInt32(0);
    return high < 0 ? high ^ MAX_RANK : high;
  }
}

export class BigIntCodec extends ScalarCodec {
  readonly #min: bigint;

  constructor(runtime: Runtime, name: "i64" | "u64") {
    super(runtime, name, 2);
    this.#min = name === "i64" ? -(2n ** 63n) : 0n;
  }

  fit(input: unknown): Fit {
    return typeof input === "bigint" && this.fromGuest(input) === input ? Fit.Yes : Fit.No;
  }

  pack(input: unknown): Item {
    if (this.fit(input) === Fit.Yes) return input as bigint;
    throw mustBe(`a bigint from ${this.#min} to ${this.#min + (2n ** 64n - 1n)}`, input);
  }

  override fromGuest(value: unknown): Item {
    return this.#min < 0n ? BigInt.asIntN(64, value as bigint) : BigInt.asUintN(64, value as bigint);
  }

  override read(word: number): Item {
    const { view } = this.memory;
    return this.#min < 0n ? view.getBigInt64(word * 4, true) : view.getBigUint64(word * 4, true);
  }

  override write(word: number, item: Item): void {
    this.memory.view.setBigUint64(word * 4, item as bigint, true);
  }

  override hash(item: Item): number {
    const [high, low] = [(item as bigint) >> 32n, item as bigint].map((half) => Number(BigInt.asIntN(32, half)));
    return mixWord(mixWord(HASH_START, high), low);
  }

  protected override createFlatForm(): FlatForm | undefined {
    return new BigIntForm(this.#min < 0n);
  }

  /** Small numbers are the common ones, so they are their own ranks. */
  rank(item: Item): number {
    return Math.max(SIGN_BIT, Math.min(MAX_RANK, Number(item)));
  }
}
