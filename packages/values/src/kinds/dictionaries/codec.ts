import { NULL, type Ref } from "@catalpa/alloc";
import {
  type Codec,
  CompositeCodec,
  Fit,
  type Item,
  type Packer,
  type Packing,
  type Parts,
} from "../../contract/codec.js";
import { Mismatch, mustBe } from "../../contract/errors.js";
import { ListedParts } from "../../contract/flat-value.js";
import { MARK, OTHER_TYPE_PROBLEM, SPREAD_PROBLEM } from "../../contract/mark.js";
import { isPlainObject, labelOf, setOwn } from "../../contract/plain.js";
import { Tuple } from "../../contract/tuple.js";
import { Value, type ViewClass, codecOf, refOf } from "../../contract/value.js";
import { type ListCodec, ListPacker } from "../lists/codec.js";
import { listCodec } from "../lists/type.js";
import { type Keys, keysOn } from "./keys.js";

/**
 * A dictionary, or a JSON object, by field. Those with the same keys share them.
 *
 * ```
 *  ┌────────┬──────┬─────────────────────────────────┐
 *  │ header │ keys │ a list of values in their order │
 *  └────────┴──────┴─────────────────────────────────┘
 * ```
 */
enum Field {
  Keys = 0,
  Values = 1,
}

/** JSON tells an object from its other values by this. */
export const DICTIONARY_TAG: number = 8;

/** The codec of a view that has keys and values. */
export type HasEntries = Codec & { readonly dictionaries: DictionaryCodec };

export class DictionaryCodec extends CompositeCodec {
  readonly dictionaries: DictionaryCodec = this;
  readonly keys: Keys;
  readonly values: ListCodec;
  readonly #tuple: Tuple;

  constructor(
    readonly element: Codec,
    readonly View: ViewClass,
  ) {
    super(element.runtime, "dictionary");
    this.keys = this.runtime.once(keysOn);
    this.values = listCodec(element);
    this.#tuple = new Tuple(this.memory, "Dictionary", [this.keys.names, this.values], DICTIONARY_TAG);
  }

  /** Whether the input is a view with this very layout, as a JSON object has that of a dictionary of JSON. */
  isView(input: unknown): input is Value {
    return input instanceof Value && codecOf<HasEntries>(input).dictionaries === this;
  }

  fit(input: unknown): Fit {
    return isPlainObject(input) || this.isView(input) ? Fit.Yes : Fit.No;
  }

  pack(input: unknown, packing: Packing): Item | Packer {
    if (this.isView(input)) return refOf(input);
    if (input instanceof Value) throw new Mismatch(OTHER_TYPE_PROBLEM);
    if (!isPlainObject(input)) throw mustBe("a plain object", input);
    return new DictionaryPacker(this, input, namesOf(input), packing);
  }

  /** Of the names and the list of their values, which need not be pinned. It leaves the stack as it was. */
  ofNames(names: readonly string[], values: Ref, packing: Packing): Ref {
    const { stack } = this.memory;
    const base = stack.push(NULL);
    stack.push(values);
    stack.set(base, this.keys.of(names, packing));
    const ref = this.#tuple.create([], base);
    stack.unwind(base);
    return ref;
  }

  /** Both must be pinned. */
  create(keys: Ref, values: Ref): Ref {
    return this.#tuple.create([keys, values]);
  }

  keysOf(ref: Ref): Ref {
    return this.#tuple.get(ref, Field.Keys) as Ref;
  }

  valuesOf(ref: Ref): Ref {
    return this.#tuple.get(ref, Field.Values) as Ref;
  }

  parts(ref: Ref, tag: number = 0): Parts {
    return new ListedParts(tag, this.#tuple.codecs, [this.keys.namesOf(this.keysOf(ref)), this.valuesOf(ref)]);
  }

  assemble(_tag: number, parts: unknown[]): unknown {
    const [names, values] = parts as [string[], unknown[]];
    const plain = {};
    for (let i = 0; i < names.length; i++) setOwn(plain, names[i], values[i]);
    return plain;
  }

  view(item: Item): unknown {
    return new this.View(this, item as Ref);
  }

  override describe(): [string, Codec[]] {
    return [this.name, [this.element]];
  }
}

export function namesOf(input: Record<string, unknown>): string[] {
  if (typeof input[MARK] === "function") throw new Mismatch(SPREAD_PROBLEM);
  return Object.keys(input);
}

class DictionaryPacker extends ListPacker {
  readonly #owner: DictionaryCodec;
  readonly #source: Readonly<Record<string, unknown>>;
  readonly #names: readonly string[];
  readonly #packing: Packing;

  constructor(owner: DictionaryCodec, source: Record<string, unknown>, names: readonly string[], packing: Packing) {
    super(owner.values, names);
    this.#owner = owner;
    this.#source = source;
    this.#names = names;
    this.#packing = packing;
  }

  /** A value is read when its turn has come, since a getter may refill the one before. */
  override next(): boolean {
    const hasMore = super.next();
    if (hasMore) this.input = this.#source[this.element as string];
    return hasMore;
  }

  override finish(): Ref {
    return this.#owner.ofNames(this.#names, super.finish(), this.#packing);
  }

  override label(): string {
    return labelOf(this.element as string);
  }
}
