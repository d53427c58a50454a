import { NULL, type Null, type Ref } from "@catalpa/alloc";
import { type Codec, type Item, Packer, type Packing } from "../../contract/codec.js";
import { MARK } from "../../contract/mark.js";
import { isBuiltInArray, isPlainObject, labelOf } from "../../contract/plain.js";
import { RrbBuilder } from "../../trees/rrb-builder.js";
import { isLong } from "../../walks/memo.js";
import type { DictionaryCodec } from "../dictionaries/codec.js";
import type { Recent } from "../dictionaries/recent.js";
import { type Element, type JsonLeaves, LEAF_CAPACITY, isSmallString } from "./leaves.js";

/** An array or an object whose first values have been read. They are scalars, but for the last. */
export interface Begun {
  readonly source: object;
  readonly names: readonly string[] | undefined;
  readonly values: readonly unknown[];
}

/** What a packer needs of JSON's codec. */
type JsonParts = Codec & {
  readonly listLeaves: JsonLeaves;
  readonly dictionaries: DictionaryCodec;
  readonly recent: Recent;
  /** What a packer has just handed to the walk, for the packer that the walk asks for next. */
  begun: Begun | undefined;
};

const NOTHING_READ: readonly unknown[] = [];

function isLightScalar(input: unknown): boolean {
  if (typeof input === "number") return !Number.isNaN(input);
  return typeof input === "string" ? !isLong(input) : typeof input === "boolean" || input === null;
}

/** An array that V8 takes for one of any values from the start, so that it never has to convert it. */
function emptyElements(): Element[] {
  return [undefined, undefined, undefined, undefined];
}

/**
 * Packs the elements of an array, or the values of an object. It takes scalars itself, and the short arrays and objects that
 * have nothing else, which most are. It hands the walk the rest. Each value is read once, when its turn has come.
 *
 * On the stack are the builder's nodes, and above them the references of the leaf that is being filled.
 */
export class JsonPacker extends Packer {
  declare codec: JsonParts;
  readonly #source: object;
  readonly #names: readonly string[] | undefined;
  readonly #read: readonly unknown[];
  readonly #packing: Packing;
  #index: number = -1;
  readonly #elements: Element[] = emptyElements();
  #count: number = 0;
  #refs: number = 0;
  #builder: RrbBuilder | undefined;

  /** @param names An object's keys. */
  constructor(codec: JsonParts, packing: Packing, source: object, names?: readonly string[], read = NOTHING_READ) {
    super();
    this.codec = codec;
    this.#source = source;
    this.#names = names;
    this.#read = read;
    this.#packing = packing;
  }

  next(): boolean {
    const source = this.#source;
    const names = this.#names;
    const { stack } = this.codec.memory;
    const start = stack.depth;
    this.pinned = 0;
    this.codec.begun = undefined;
    for (let index; (index = ++this.#index) < (names ?? (source as unknown[])).length;) {
      const input = (this.input = index < this.#read.length ? this.#read[index] : valueAt(source, names, index));
      if (stack.depth !== start + this.pinned) return true;
      if (isLightScalar(input)) {
        this.#add(this.#elementOf(input as Element));
      } else {
        const ref = this.#packShort(input);
        if (ref === NULL) return true;
        this.accept(ref);
      }
      this.pinned = stack.depth - start;
      this.work++;
    }
    return false;
  }

  accept(item: Item): void {
    this.codec.memory.keep(item as Ref);
    this.#add(undefined);
  }

  finish(): Ref {
    if (this.#builder && this.#count > 0) this.#builder.add(this.#takeLeaf());
    return this.#wrap(this.#builder ? this.#builder.finish() : this.#takeLeaf(), this.#names);
  }

  label(): string {
    return this.#names ? labelOf(this.#names[this.#index] ?? "") : `[${this.#index}]`;
  }

  /** Null unless it is a short array or object of scalars. */
  #packShort(input: unknown): Ref | Null {
    const { memory, listLeaves } = this.codec;
    const isArray = isBuiltInArray(input);
    // The walk notes whose code has run, once it has met something twice.
    if (this.#packing.isWatching || (!isArray && (!isPlainObject(input) || MARK in input))) return NULL;
    const { depth } = memory.stack;
    const names = isArray ? undefined : Object.keys(input as object);
    const { length } = names ?? (input as unknown[]);
    const values: unknown[] = emptyElements();
    let count = 0;
    let isShort = length <= LEAF_CAPACITY;
    while (isShort && count < length)
      isShort = isLightScalar((values[count] = valueAt(input as object, names, count++)));
    if (!isShort || memory.stack.depth !== depth) {
      values.length = count;
      this.codec.begun = { source: input as object, names, values };
      return NULL;
    }
    for (let i = 0; i < count; i++) values[i] = this.#elementOf(values[i] as Element);
    this.work += count;
    return this.#wrap(listLeaves.build(values as Element[], count, depth), names);
  }

  /** A string that needs an object goes on the stack. */
  #elementOf(scalar: Element): Element {
    if (typeof scalar !== "string" || isSmallString(scalar)) return scalar;
    this.codec.memory.keep(this.codec.recent.string(scalar));
    return undefined;
  }

  #wrap(values: Ref, names: readonly string[] | undefined): Ref {
    return names ? this.codec.dictionaries.ofNames(names, values, this.#packing) : values;
  }

  #add(element: Element): void {
    if (element === undefined) this.#refs++;
    this.#elements[this.#count++] = element;
    if (this.#count < LEAF_CAPACITY) return;
    (this.#builder ??= new RrbBuilder(this.codec.dictionaries.values.tree)).add(this.#takeLeaf());
    this.#count = this.#refs = 0;
  }

  #takeLeaf(): Ref {
    return this.codec.listLeaves.build(this.#elements, this.#count, this.codec.memory.stack.depth - this.#refs);
  }
}

function valueAt(source: object, names: readonly string[] | undefined, index: number): unknown {
  return names ? (source as Record<string, unknown>)[names[index]] : (source as unknown[])[index];
}
