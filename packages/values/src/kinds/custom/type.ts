import type { Ref } from "@catalpa/alloc";
import { OptionError } from "@catalpa/pages";
import { readOptions } from "@catalpa/pages/checks";
import { type Codec, CompositeCodec, Fit, type Item, type Packer, type Parts } from "../../contract/codec.js";
import { compose } from "../../contract/declaration.js";
import { Mismatch, mustBe } from "../../contract/errors.js";
import { OnePartPacker } from "../../contract/one-part.js";
import { show } from "../../contract/show.js";
import { Tuple } from "../../contract/tuple.js";
import type { Input, Plain, Type } from "../../contract/type.js";
import { unpack } from "../../walks/fold.js";

/** How values of your own are stored as those of the type `T`. */
export interface Conversion<T extends Type, Own> {
  readonly encode: (value: Own) => Input<T>;
  readonly decode: (stored: Plain<T>) => Own;
  /** Whether an input is of this type. Without it, anything is given to `encode`, and an `either` tries this type last. */
  readonly is?: (input: unknown) => boolean;
}

/** As an input, what `encode` has made already. */
export class Encoded {
  constructor(readonly stored: unknown) {}
}

/** A value is its encoded form in a box. `decode` may allocate, so the walks call `assemble` only when they have ended. */
class CustomCodec extends CompositeCodec {
  override readonly runsUserCode: boolean = true;
  readonly #conversion: Conversion<Type, unknown>;
  readonly #box: Tuple;

  constructor(inner: Codec, conversion: Conversion<Type, unknown>) {
    super(inner.runtime, "custom");
    this.#conversion = conversion;
    this.#box = new Tuple(this.memory, "Box", [inner]);
  }

  fit(input: unknown): Fit {
    const { is } = this.#conversion;
    return !is ? Fit.Perhaps : is(input) ? Fit.Yes : Fit.No;
  }

  pack(input: unknown): Packer {
    if (input instanceof Encoded) return new OnePartPacker(this.#box.codecs[0], input.stored, this.#box);
    return new CustomPacker(this.#box, input, this.#conversion);
  }

  parts(ref: Ref): Parts {
    return this.#box.parts(ref);
  }

  assemble(_tag: number, [stored]: unknown[]): unknown {
    const { decode } = this.#conversion;
    return decode(stored);
  }

  view(item: Item): unknown {
    return unpack(this, item);
  }

  override describe(): [string, readonly Codec[]] {
    return [this.name, this.#box.codecs];
  }
}

/** It calls the user's code in `next`, where the walk expects that. */
class CustomPacker extends OnePartPacker {
  readonly #conversion: Conversion<Type, unknown>;

  constructor(box: Tuple, input: unknown, conversion: Conversion<Type, unknown>) {
    super(box.codecs[0], input, box);
    this.#conversion = conversion;
    this.readsParts = true;
  }

  override next(): boolean {
    if (!super.next()) return false;
    const { encode, is } = this.#conversion;
    if (is && !is(this.input)) throw mustBe("a value that its custom type accepts", this.input);
    this.input = encode(this.input);
    if (this.input instanceof Promise) throw new Mismatch("has an encode that is async");
    return true;
  }
}

/** A type of your own, such as a URL or a decimal, which is stored, compared and hashed as what `encode` makes of it. */
export function custom<T extends Type, Own>(stored: T, conversion: Conversion<T, Own>): Type<Own, Own, Own> {
  const functions = readOptions(conversion, ["encode", "decode", "is"]);
  for (const name of ["encode", "decode", "is"] as const) {
    if (typeof functions[name] === "function" || (name === "is" && functions.is === undefined)) continue;
    throw new OptionError(name, `must be a function, but is ${show(functions[name])}.`);
  }
  return compose(
    "custom",
    [stored],
    (inner) => new CustomCodec(inner, functions as unknown as Conversion<Type, unknown>),
  );
}
