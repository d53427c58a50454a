import type { Ref } from "@catalpa/alloc";
import { type Codec, type Item, Packer, type Packing } from "../../contract/codec.js";
import { labelOf } from "../../contract/plain.js";
import { RrbBuilder } from "../../trees/rrb-builder.js";
import { isLong } from "../../walks/memo.js";
import type { DictionaryCodec } from "../dictionaries/codec.js";
import type { Recent } from "../dictionaries/recent.js";
import { type Element, type JsonLeaves, LEAF_CAPACITY, isSmallString } from "./leaves.js";

/** What a packer needs of JSON's codec. */
export type JsonParts = Codec & {
  readonly listLeaves: JsonLeaves;
  readonly dictionaries: DictionaryCodec;
  readonly recent: Recent;
};

/**
 * Packs the elements of an array, or the values of an object. It takes scalars itself, and hands the walk only what has parts,
 * is long or is wrong. On the stack are the builder's nodes, and above them the references of the leaf that is being filled.
 */
export class JsonPacker extends Packer {
  declare codec: JsonParts;
  readonly #source: Readonly<Record<string | number, unknown>>;
  readonly #names: readonly string[] | undefined;
  readonly #packing: Packing;
  #index: number = -1;
  readonly #elements: Element[] = [];
  #refs: number = 0;
  #builder: RrbBuilder | undefined;

  /** @param names An object's keys. */
  constructor(codec: JsonParts, source: object, names: readonly string[] | undefined, packing: Packing) {
    super();
    this.codec = codec;
    this.#source = source as Record<string, unknown>;
    this.#names = names;
    this.#packing = packing;
  }

  next(): boolean {
    const [source, names] = [this.#source, this.#names];
    const { stack } = this.codec.memory;
    const start = stack.depth;
    this.pinned = 0;
    while (++this.#index < (names ? names.length : (source.length as number))) {
      // A value is read when its turn has come, since a getter may refill the one before.
      const input = names ? source[names[this.#index]] : source[this.#index];
      this.input = input;
      if (stack.depth !== start + this.pinned || !this.#take(input)) return true;
      this.pinned = stack.depth - start;
      this.work++;
    }
    return false;
  }

  accept(item: Item): void {
    this.#addReference(item as Ref);
  }

  finish(): Ref {
    if (this.#builder && this.#elements.length > 0) this.#builder.add(this.#takeLeaf());
    const values = this.#builder ? this.#builder.finish() : this.#takeLeaf();
    return this.#names ? this.codec.dictionaries.ofNames(this.#names, values, this.#packing) : values;
  }

  label(): string {
    return this.#names ? labelOf(this.#names[this.#index] ?? "") : `[${this.#index}]`;
  }

  #take(input: unknown): boolean {
    if (typeof input === "string" && !isSmallString(input)) {
      if (isLong(input)) return false;
      this.#addReference(this.codec.recent.string(input));
      return true;
    }
    const isScalar =
      typeof input === "number"
        ? !Number.isNaN(input)
        : typeof input === "string" || typeof input === "boolean" || input === null;
    if (isScalar) this.#add(input as Element);
    return isScalar;
  }

  #addReference(ref: Ref): void {
    this.codec.memory.keep(ref);
    this.#refs++;
    this.#add(undefined);
  }

  #add(element: Element): void {
    if (this.#elements.push(element) < LEAF_CAPACITY) return;
    (this.#builder ??= new RrbBuilder(this.codec.dictionaries.values.tree)).add(this.#takeLeaf());
    this.#elements.length = this.#refs = 0;
  }

  #takeLeaf(): Ref {
    return this.codec.listLeaves.build(this.#elements, this.codec.memory.stack.depth - this.#refs);
  }
}
