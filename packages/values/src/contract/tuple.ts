import type { ObjectType, Ref } from "@catalpa/alloc";
import { Header } from "@catalpa/alloc/layout";
import { placeFields } from "../memory/fields.js";
import type { Memory } from "../memory/memory.js";
import type { Codec, Item, Parts } from "./codec.js";

/** An object with a field for each of some codecs: a record, an entry, or a box around one value. */
export class Tuple {
  readonly #memory: Memory;
  readonly type: ObjectType;
  readonly #offsets: readonly number[];
  /** Whether compiled code makes these objects too, and so may have put anything in a field. */
  readonly isAdopted: boolean;

  constructor(
    memory: Memory,
    name: string,
    readonly codecs: readonly Codec[],
    readonly tag: number = 0,
    adopted?: ObjectType,
  ) {
    const { refs, words, offsets } = placeFields(codecs.map((codec) => codec.words));
    this.#offsets = offsets;
    this.#memory = memory;
    this.isAdopted = adopted !== undefined;
    const shape = { name, refs, words, count: 0, tag };
    this.type = adopted ? memory.adopt(shape, adopted) : memory.define(shape);
  }

  /** A new tuple. The references among `items` are pinned, or with `base` they are on the stack from there instead. */
  create(items: readonly Item[], base: number = -1): Ref {
    const { codecs } = this;
    const ref = this.#memory.allocate(this.type);
    for (let i = 0; i < codecs.length; i++) {
      const offset = this.#offsets[i];
      const item =
        base >= 0 && offset <= this.type.refs ? this.#memory.stack.get(base + offset - Header.Words) : items[i];
      codecs[i].write((ref >>> 2) + offset, item);
    }
    return ref;
  }

  /** Where a field lies, counted from the header. */
  wordOf(field: number): number {
    return this.#offsets[field];
  }

  get(ref: Ref, field: number): Item {
    const item = this.codecs[field].read((ref >>> 2) + this.#offsets[field]);
    if (this.isAdopted) this.codecs[field].checkFromGuest(item);
    return item;
  }

  view(ref: Ref, field: number): unknown {
    return this.codecs[field].view(this.get(ref, field));
  }

  parts(ref: Ref): Parts {
    return new TupleParts(this, ref);
  }
}

class TupleParts implements Parts {
  readonly tag: number;
  codec!: Codec;
  item: Item = 0;
  readonly #tuple: Tuple;
  readonly #ref: Ref;
  #field: number = 0;

  constructor(tuple: Tuple, ref: Ref) {
    this.tag = tuple.tag;
    this.#tuple = tuple;
    this.#ref = ref;
  }

  next(): boolean {
    if (this.#field === this.#tuple.codecs.length) return false;
    this.codec = this.#tuple.codecs[this.#field];
    this.item = this.#tuple.get(this.#ref, this.#field++);
    return true;
  }
}
