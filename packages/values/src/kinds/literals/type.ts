import { InvalidReferenceError, LayoutError } from "@catalpa/alloc";
import { type Codec, Fit, type FlatForm, type Item, type Part, type Runtime } from "../../contract/codec.js";
import { declare } from "../../contract/declaration.js";
import { mustBe } from "../../contract/errors.js";
import { show } from "../../contract/show.js";
import type { FlatReader, FlatWriter } from "../../memory/flat-bytes.js";
import { ScalarCodec } from "../scalars/codec.js";
import type { ScalarType } from "../scalars/type.js";

export type Literal = string | number | bigint | boolean | null;

const MAX_LITERALS = 2 ** 16;
const MAX_IN_A_BYTE = 2 ** 8;
const MAX_SHOWN = 12;

/** The literal's number, in one byte or two. */
class LiteralForm implements FlatForm {
  readonly #codec: LiteralCodec;
  readonly #size: number;

  constructor(codec: LiteralCodec) {
    this.#codec = codec;
    this.#size = codec.literals.length <= MAX_IN_A_BYTE ? 1 : 2;
  }

  write(input: unknown, to: FlatWriter): boolean {
    const number = this.#codec.numbers.get(input);
    if (number === undefined || !to.hasRoom(this.#size)) return to.stop(input);
    if (this.#size === 1) to.bytes[to.take(1)] = number;
    else to.view.setUint16(to.take(2), number, true);
    return true;
  }

  read(from: FlatReader): unknown {
    return this.#codec.literals[this.readPart(from) as number];
  }

  readPart(from: FlatReader): Part {
    return this.#size === 1 ? from.bytes[from.take(1)] : from.view.getUint16(from.take(2), true);
  }

  skip(from: FlatReader): void {
    from.at += this.#size;
  }
}

/** Its item is the literal's place in the declaration, as a C enum's is. */
export class LiteralCodec extends ScalarCodec {
  readonly numbers: ReadonlyMap<unknown, number>;

  constructor(
    runtime: Runtime,
    readonly literals: readonly Literal[],
  ) {
    super(runtime, "oneOf", 1);
    this.numbers = new Map(literals.map((literal, number) => [literal, number]));
  }

  fit(input: unknown): Fit {
    return this.numbers.has(input) ? Fit.Yes : Fit.No;
  }

  pack(input: unknown): Item {
    const number = this.numbers.get(input);
    if (number !== undefined) return number;
    const more = this.literals.length > MAX_SHOWN ? ` or ${this.literals.length - MAX_SHOWN} more` : "";
    throw mustBe(`one of ${this.literals.slice(0, MAX_SHOWN).map(show).join(", ")}${more}`, input);
  }

  override unpack(item: Item): unknown {
    const literal = this.literals[item as number];
    if (literal !== undefined) return literal;
    throw new InvalidReferenceError(`Compiled code has given ${item} for a oneOf of ${this.literals.length} literals.`);
  }

  override view(item: Item): unknown {
    return this.unpack(item);
  }

  rank(item: Item): number {
    return item as number;
  }

  override describe(): [string, Codec[]] {
    const written = this.literals.map((one) => (typeof one === "string" ? JSON.stringify(one) : show(one)));
    return [`oneOf(${written.join(", ")})`, []];
  }

  protected override createFlatForm(): FlatForm {
    return new LiteralForm(this);
  }
}

/** One of some strings, numbers, bigints, booleans or null. They are ordered as they are declared. */
export function oneOf<const Literals extends readonly Literal[]>(...literals: Literals): ScalarType<Literals[number]> {
  if (literals.length === 0 || literals.length > MAX_LITERALS) {
    throw new LayoutError(`oneOf takes from 1 to ${MAX_LITERALS} literals, but has ${literals.length}.`);
  }
  const seen = new Set<unknown>();
  for (const literal of literals) {
    if (literal !== null && !["string", "number", "bigint", "boolean"].includes(typeof literal)) {
      throw new LayoutError(`oneOf takes strings, numbers, bigints, booleans and null, not ${show(literal)}.`);
    }
    if (seen.has(literal)) throw new LayoutError(`oneOf has ${show(literal)} twice.`);
    seen.add(literal);
  }
  return declare("oneOf", (runtime) => new LiteralCodec(runtime, literals));
}
