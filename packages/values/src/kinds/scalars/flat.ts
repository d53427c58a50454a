import type { FlatForm, FlatSource, Item, Part } from "../../contract/codec.js";
import type { FlatReader, FlatWriter } from "../../memory/flat-bytes.js";

/** `fits` is the source of a test of `$`, and `accessor` ends the names of a `DataView`'s methods. */
export function sourceOf(size: number, fits: string, accessor: string): FlatSource {
  return {
    size,
    fits: (input) => fits.replaceAll("$", input),
    write: (at, input) => `view.set${accessor}(${at}, ${input}, true)`,
    read: (at) => `view.get${accessor}(${at}, true)`,
  };
}

/** A scalar takes its own size, in little-endian order. */
export abstract class ScalarForm implements FlatForm {
  constructor(readonly source: FlatSource) {}

  abstract write(input: unknown, to: FlatWriter): boolean;
  abstract read(from: FlatReader): Item;

  readPart(from: FlatReader): Part {
    return this.read(from);
  }

  skip(from: FlatReader): void {
    from.at += this.source.size;
  }
}

export class BooleanForm extends ScalarForm {
  constructor() {
    super({ ...sourceOf(1, 'typeof $ === "boolean"', "Uint8"), read: (at) => `view.getUint8(${at}) !== 0` });
  }

  write(input: unknown, to: FlatWriter): boolean {
    if (typeof input !== "boolean" || !to.hasRoom(1)) return to.stop(input);
    to.bytes[to.take(1)] = input ? 1 : 0;
    return true;
  }

  read(from: FlatReader): boolean {
    return from.bytes[from.take(1)] !== 0;
  }
}

export class IntegerForm extends ScalarForm {
  readonly #isSigned: boolean;

  constructor(isSigned: boolean) {
    super(sourceOf(4, `typeof $ === "number" && ($ ${isSigned ? "|" : ">>>"} 0) === $`, isSigned ? "Int32" : "Uint32"));
    this.#isSigned = isSigned;
  }

  write(input: unknown, to: FlatWriter): boolean {
    const fits = typeof input === "number" && (this.#isSigned ? input | 0 : input >>> 0) === input;
    if (!fits || !to.hasRoom(4)) return to.stop(input);
    to.view.setInt32(to.take(4), input, true);
    return true;
  }

  read(from: FlatReader): number {
    const word = from.view.getInt32(from.take(4), true);
    return this.#isSigned ? word : word >>> 0;
  }
}

export class FloatForm extends ScalarForm {
  constructor() {
    super(sourceOf(8, 'typeof $ === "number"', "Float64"));
  }

  write(input: unknown, to: FlatWriter): boolean {
    if (typeof input !== "number" || !to.hasRoom(8)) return to.stop(input);
    to.view.setFloat64(to.take(8), input, true);
    return true;
  }

  read(from: FlatReader): number {
    return from.view.getFloat64(from.take(8), true);
  }
}

export class BigIntForm extends ScalarForm {
  readonly #isSigned: boolean;

  constructor(isSigned: boolean) {
    const [cut, accessor] = isSigned ? ["asIntN", "BigInt64"] : ["asUintN", "BigUint64"];
    super(sourceOf(8, `typeof $ === "bigint" && BigInt.${cut}(64, $) === $`, accessor));
    this.#isSigned = isSigned;
  }

  write(input: unknown, to: FlatWriter): boolean {
    const fits =
      typeof input === "bigint" && (this.#isSigned ? BigInt.asIntN(64, input) : BigInt.asUintN(64, input)) === input;
    if (!fits || !to.hasRoom(8)) return to.stop(input);
    to.view.setBigUint64(to.take(8), input, true);
    return true;
  }

  read(from: FlatReader): bigint {
    return this.#isSigned ? from.view.getBigInt64(from.take(8), true) : from.view.getBigUint64(from.take(8), true);
  }
}
