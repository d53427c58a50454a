import type { Ref } from "@catalpa/alloc";
import {
  type Codec,
  CompositeCodec,
  Fit,
  type FlatValue,
  type Item,
  type Packer,
  type Packing,
  type Part,
  type Parts,
} from "../../contract/codec.js";
import { mustBe } from "../../contract/errors.js";
import { ListedParts } from "../../contract/flat-value.js";
import { isBuiltInArray, isPlainObject } from "../../contract/plain.js";
import { Tuple } from "../../contract/tuple.js";
import { type ViewClass, codecOf, refOf } from "../../contract/value.js";
import { HEAVY } from "../../walks/memo.js";
import { DICTIONARY_TAG, type DictionaryCodec, namesOf } from "../dictionaries/codec.js";
import { type Recent, recentOn } from "../dictionaries/recent.js";
import { dictionaryCodec } from "../dictionaries/type.js";
import { List } from "../lists/view.js";
import type { TextCodec } from "../texts/codec.js";
import { Text } from "../texts/view.js";
import { type Element, JsonLeaves, type Scalar } from "./leaves.js";
import { type Begun, JsonPacker } from "./packer.js";

/** In their order. */
enum Kind {
  Null,
  False,
  True,
  Number,
  String,
  Array,
  Object,
}

/** A box's tag is its kind plus this. With no count and such a tag, an object is neither a leaf nor a branch. */
const FIRST_BOX_TAG = 2;

function kindOfScalar(scalar: Scalar): Kind {
  if (typeof scalar === "boolean") return scalar ? Kind.True : Kind.False;
  return scalar === null ? Kind.Null : typeof scalar === "number" ? Kind.Number : Kind.String;
}

/** A value that lies in a leaf. It serves as the item of that element. */
class InLeaf implements FlatValue {
  constructor(
    readonly codec: JsonCodec,
    readonly plain: Scalar,
  ) {}

  parts(): Parts {
    return this.codec.partsOfScalar(this.plain);
  }
}

/**
 * A string is a text, an array a list of JSON, and an object a dictionary of JSON, each with nothing around it. Other scalars
 * lie in their list's leaf, and are boxed only where they need a reference of their own.
 */
export class JsonCodec extends CompositeCodec {
  override readonly listLeaves: JsonLeaves;
  readonly dictionaries: DictionaryCodec;
  readonly recent: Recent;
  begun: Begun | undefined;
  readonly #number: Codec;
  readonly #string: TextCodec;
  readonly #boxes: readonly Tuple[];

  constructor(
    number: Codec,
    string: TextCodec,
    readonly View: ViewClass,
  ) {
    super(number.runtime, "json");
    this.#number = number;
    this.#string = string;
    this.#boxes = [[], [], [], [number]].map(
      (codecs, kind) => new Tuple(this.memory, "Json", codecs, FIRST_BOX_TAG + kind),
    );
    this.listLeaves = new JsonLeaves(this.memory, {
      itemOf: (scalar) => new InLeaf(this, scalar) as Part as Item,
      unbox: (ref) => this.#unbox(ref),
    });
    this.dictionaries = dictionaryCodec(this);
    this.recent = this.runtime.once(recentOn);
  }

  fit(input: unknown): Fit {
    const isView = input instanceof List || input instanceof Text || this.dictionaries.isView(input);
    const isPlain = input === null || ["boolean", "number", "string"].includes(typeof input) || Array.isArray(input);
    return isView || isPlain || isPlainObject(input) ? Fit.Perhaps : Fit.No;
  }

  override packSmall(input: unknown): Ref | undefined {
    if (typeof input === "string") return this.recent.string(input);
    // `JSON.parse("1e999")` is infinite, but no JSON is NaN.
    if (typeof input === "number") return Number.isNaN(input) ? undefined : this.#boxes[Kind.Number].create([input]);
    return input === null || typeof input === "boolean" ? this.#boxes[kindOfScalar(input)].create([]) : undefined;
  }

  pack(input: unknown, packing: Packing): Item | Packer {
    const { begun } = this;
    this.begun = undefined;
    if (begun && begun.source === input) return new JsonPacker(this, packing, begun.source, begun.names, begun.values);
    const { values } = this.dictionaries;
    if (Array.isArray(input)) return isBuiltInArray(input) ? new JsonPacker(this, packing, input) : values.pack(input);
    if (isPlainObject(input)) return new JsonPacker(this, packing, input, namesOf(input));
    if (input instanceof List) return codecOf(input) === values ? refOf(input) : values.pack(input);
    if (input instanceof Text || this.dictionaries.isView(input)) return refOf(input);
    throw mustBe("null, a boolean, a number, a string, an array or a plain object", input);
  }

  override unpackSmall(ref: Ref): unknown {
    const kind = this.#kindOf(ref);
    if (kind < Kind.String) return this.#unbox(ref);
    return kind === Kind.String && this.#string.weigh(ref) < HEAVY ? this.#string.unpack(ref) : undefined;
  }

  parts(ref: Ref): Parts {
    const kind = this.#kindOf(ref);
    if (kind === Kind.Object) return this.dictionaries.parts(ref, kind);
    if (kind < Kind.String) return this.partsOfScalar(this.#unbox(ref) as Scalar);
    return new ListedParts(kind, [kind === Kind.String ? this.#string : this.dictionaries.values], [ref]);
  }

  isObject(part: Part): boolean {
    return typeof part === "number" && this.#kindOf(part as Ref) === Kind.Object;
  }

  partsOfScalar(scalar: Scalar): Parts {
    const kind = kindOfScalar(scalar);
    const items = kind < Kind.Number ? [] : [scalar as Item];
    return new ListedParts(kind, [kind === Kind.String ? this.#string : this.#number], items);
  }

  assemble(kind: Kind, parts: unknown[]): unknown {
    if (kind <= Kind.True) return kind === Kind.Null ? null : kind === Kind.True;
    return kind === Kind.Object ? this.dictionaries.assemble(kind, parts) : parts[0];
  }

  view(item: Part): unknown {
    if (typeof item === "object") return item.plain;
    const kind = this.#kindOf(item as Ref);
    if (kind === Kind.Object) return new this.View(this, item as Ref);
    if (kind === Kind.Array) return this.dictionaries.values.view(item);
    return kind === Kind.String ? this.#string.unpack(item) : this.#unbox(item as Ref);
  }

  #kindOf(ref: Ref): Kind {
    const { memory } = this;
    const tag = memory.tagOf(ref);
    if (tag >= FIRST_BOX_TAG && memory.countOf(ref) === 0)
      return tag === DICTIONARY_TAG ? Kind.Object : tag - FIRST_BOX_TAG;
    // Texts and lists have the same branches.
    while (this.#string.rope.heightOf(ref) > 0) ref = memory.childOf(ref, 0);
    return this.listLeaves.isLeaf(ref) ? Kind.Array : Kind.String;
  }

  /** Undefined for what is no box. */
  #unbox(ref: Ref): Element {
    const kind = this.#kindOf(ref);
    if (kind >= Kind.String) return undefined;
    return (kind === Kind.Number ? this.#boxes[kind].get(ref, 0) : this.assemble(kind, [])) as Scalar;
  }
}
