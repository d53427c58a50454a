import type { Ref } from "@catalpa/alloc";
import { type Codec, CompositeCodec, type Item, type Packer, type Packing, type Parts } from "../../contract/codec.js";
import { Mismatch, mustBe } from "../../contract/errors.js";
import { MARK, SPREAD_PROBLEM } from "../../contract/mark.js";
import { isOrdinaryObject, labelOf, setOwn } from "../../contract/plain.js";
import { Tuple } from "../../contract/tuple.js";
import { type ViewClass, codecOf, refOf } from "../../contract/value.js";
import { pack } from "../../walks/pack.js";
import { type ListCodec, ListPacker } from "../lists/codec.js";
import { listCodec } from "../lists/type.js";
import { List } from "../lists/view.js";
import type { TextCodec } from "../texts/codec.js";
import { Text } from "../texts/view.js";

/** A JSON value is a tuple with one of these tags. An array holds a list, and an object a list of keys and one of values. */
enum Kind {
  Null,
  False,
  True,
  Number,
  String,
  Array,
  Object,
}

/** Objects with up to this many keys share their list of keys with the like objects of the same input. */
const MAX_SHARED_KEYS = 64;

function isJsonObject(input: unknown): input is Record<string, unknown> {
  if (!isOrdinaryObject(input)) return false;
  const prototype: unknown = Object.getPrototypeOf(input);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

export class JsonCodec extends CompositeCodec {
  readonly keys: ListCodec;
  readonly values: ListCodec;
  readonly object: Tuple;
  readonly #tuples: readonly Tuple[];

  constructor(
    number: Codec,
    readonly string: TextCodec,
    readonly View: ViewClass,
  ) {
    super(number.runtime, "json");
    this.keys = listCodec(string);
    this.values = listCodec(this);
    const fields = [[], [], [], [number], [string], [this.values], [this.keys, this.values]];
    this.#tuples = fields.map((codecs, kind) => new Tuple(this.memory, "Json", codecs, kind));
    this.object = this.#tuples[Kind.Object];
  }

  pack(input: unknown, packing: Packing): Item | Packer {
    if (input === null) return this.#create(Kind.Null);
    if (typeof input === "boolean") return this.#create(input ? Kind.True : Kind.False);
    // `JSON.parse("1e999")` is infinite, but no JSON is NaN.
    if (typeof input === "number" && !Number.isNaN(input)) return this.#create(Kind.Number, input);
    if (typeof input === "string") return this.#create(Kind.String, this.string.pack(input));
    if (input instanceof Text) return this.#create(Kind.String, refOf(input));
    if (input instanceof List && codecOf(input) === this.values) return this.#create(Kind.Array, refOf(input));
    if (Array.isArray(input) || input instanceof List) {
      return new JsonPacker(this.values, input, undefined, (values) => this.#create(Kind.Array, values));
    }
    if (!isJsonObject(input)) throw mustBe("null, a boolean, a number, a string, an array or a plain object", input);
    if (typeof input[MARK] === "function") throw new Mismatch(SPREAD_PROBLEM);
    const keys = Object.keys(input);
    return new JsonPacker(this.values, keys, input, (list) => this.#createObject(keys, list, packing));
  }

  parts(ref: Ref): Parts {
    return this.#tuples[this.memory.tagOf(ref)].parts(ref);
  }

  assemble(kind: Kind, parts: unknown[]): unknown {
    if (kind <= Kind.True) return kind === Kind.Null ? null : kind === Kind.True;
    if (kind !== Kind.Object) return parts[0];
    const [keys, values] = parts as [string[], unknown[]];
    const plain = {};
    keys.forEach((key, i) => setOwn(plain, key, values[i]));
    return plain;
  }

  view(item: Item): unknown {
    const kind: Kind = this.memory.tagOf(item as Ref);
    if (kind === Kind.Object) return new this.View(this, item as Ref);
    return kind <= Kind.True ? this.assemble(kind, []) : this.#tuples[kind].view(item as Ref, 0);
  }

  #create(kind: Kind, item?: Item): Ref {
    const tuple = this.#tuples[kind];
    return this.memory.stack.frame(() => tuple.create(item === undefined ? [] : [tuple.codecs[0].keep(item)]));
  }

  #createObject(keys: string[], values: Ref, packing: Packing): Ref {
    this.memory.keep(values);
    const packKeys = (): Ref => pack(this.keys, keys, "key") as Ref;
    const list = keys.length <= MAX_SHARED_KEYS ? packing.shared(JSON.stringify(keys), packKeys) : packKeys();
    return this.object.create([this.memory.keep(list), values]);
  }
}

/** Packs the elements of an array, or the values of an object. */
class JsonPacker extends ListPacker {
  readonly #object: Readonly<Record<string, unknown>> | undefined;
  readonly #wrap: (values: Ref) => Ref;

  /** @param source The elements, or the object's keys. */
  constructor(
    list: ListCodec,
    source: unknown,
    object: Record<string, unknown> | undefined,
    wrap: (values: Ref) => Ref,
  ) {
    super(list, source);
    this.#object = object;
    this.#wrap = wrap;
  }

  /** A value is read when its turn has come, since a getter may refill the one before. */
  override next(): boolean {
    const hasMore = super.next();
    if (hasMore && this.#object) this.input = this.#object[this.element as string];
    return hasMore;
  }

  override finish(): Ref {
    return this.#wrap(super.finish());
  }

  override label(): string {
    return this.#object ? labelOf(this.element as string) : super.label();
  }
}
