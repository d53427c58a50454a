import { NULL, type Ref } from "@catalpa/alloc";
import type { Item, Packing, Runtime } from "../../contract/codec.js";
import { Tuple } from "../../contract/tuple.js";
import type { Memory } from "../../memory/memory.js";
import type { ListCodec } from "../lists/codec.js";
import { listCodec } from "../lists/type.js";
import { i32 } from "../scalars/type.js";
import type { TextCodec } from "../texts/codec.js";
import { string } from "../texts/type.js";
import { type Recent, recentOn } from "./recent.js";

/**
 * The keys of a dictionary or a JSON object, in JavaScript's order: array indices as they rise, and then the others as they
 * were added. As many as fit one leaf are just that leaf. More have an index, by field:
 *
 * ```
 *  ┌───────┬─────────┬──────┬───────────────┐
 *  │ names │ serials │ gaps │ array indices │   the others' serials in the order of their names;
 *  └───────┴─────────┴──────┴───────────────┘   the serials that have been deleted, as they rise; a count
 * ```
 *
 * A key that is no array index gets the next serial when it is added. Its position is the number of array indices, plus its
 * serial, less the gaps below that. So an edit changes no other key's entry.
 */
enum Index {
  Names = 0,
  Serials = 1,
  Gaps = 2,
  ArrayIndices = 3,
  /** A leaf of names has the tag 0. */
  Tag = 1,
}

const MAX_ARRAY_INDEX = 2 ** 32 - 2;

function isArrayIndex(name: string): boolean {
  const first = name.charCodeAt(0);
  return first >= 0x30 && first <= 0x39 && String(Number(name) >>> 0) === name && Number(name) <= MAX_ARRAY_INDEX;
}

/** How many of the names are array indices that rise from the start. */
function countArrayIndices(names: readonly string[]): number {
  let count = 0;
  while (count < names.length && isArrayIndex(names[count]) && (count === 0 || +names[count - 1] < +names[count]))
    count++;
  return count;
}

/** The first of `count` places at which `order` is not above 0, where it only falls. */
function search(count: number, order: (place: number) => number): number {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (order(middle) > 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Finding, adding and removing a key each take logarithmic time. What takes keys needs them pinned, and may pin more. */
export class Keys {
  readonly names: ListCodec;
  /** Where the last `add` put its key. */
  position: number = 0;
  readonly #memory: Memory;
  readonly #string: TextCodec;
  readonly #numbers: ListCodec;
  readonly #index: Tuple;
  readonly #recent: Recent;

  constructor(runtime: Runtime) {
    const number = runtime.codecFor(i32);
    this.#memory = runtime.memory;
    this.#string = runtime.codecFor(string) as TextCodec;
    this.names = listCodec(this.#string);
    this.#numbers = listCodec(number);
    this.#index = new Tuple(runtime.memory, "Keys", [this.names, this.#numbers, this.#numbers, number], Index.Tag);
    this.#recent = runtime.once(recentOn);
  }

  /** The keys of distinct names. The caller must pin the result. */
  of(names: readonly string[], packing?: Packing): Ref {
    return this.#recent.keys(names, packing, this.#create);
  }

  /** The list of their names. */
  namesOf(keys: Ref): Ref {
    return this.#hasIndex(keys) ? this.#field(keys, Index.Names) : keys;
  }

  nameAt(keys: Ref, position: number): string {
    return this.#string.unpack(this.names.get(this.namesOf(keys), position));
  }

  countOf(keys: Ref): number {
    return this.names.tree.lengthOf(this.namesOf(keys));
  }

  /** The position of a name, or -1. It allocates nothing. */
  find(keys: Ref, name: string): number {
    const count = this.countOf(keys);
    const isAt = (position: number): boolean => position < count && this.#compare(name, keys, position) === 0;
    if (!this.#hasIndex(keys)) {
      for (let position = 0; position < count; position++) if (isAt(position)) return position;
      return -1;
    }
    const amongIndices = isArrayIndex(name) ? this.#searchIndices(keys, name) : count;
    if (isAt(amongIndices)) return amongIndices;
    // A proxy may have listed an array index among the others.
    const place = this.#searchOthers(keys, name);
    const position = place < count - this.#field(keys, Index.ArrayIndices) ? this.#positionAt(keys, place) : count;
    return isAt(position) ? position : -1;
  }

  /** The keys with a name that they lack. Sets `position`. */
  add(keys: Ref, name: string): Ref {
    const count = this.countOf(keys);
    const isIndex = isArrayIndex(name);
    if (!this.#hasIndex(keys)) {
      const names = this.#read(keys);
      const position = isIndex ? search(countArrayIndices(names), (i) => +name - +names[i]) : count;
      names.splice(position, 0, name);
      const added = this.of(names);
      this.position = position;
      return added;
    }
    const position = isIndex ? this.#searchIndices(keys, name) : count;
    const fields = this.#fieldsOf(keys);
    const [, serials, gaps, indices] = fields as [Ref, Ref, Ref, number];
    const serial = count - indices + this.#numbers.tree.lengthOf(gaps);
    if (isIndex) fields[Index.ArrayIndices] = indices + 1;
    else fields[Index.Serials] = this.#splice(this.#numbers, serials, this.#searchOthers(keys, name), serial);
    const packed = this.#memory.keep(this.#recent.string(name));
    fields[Index.Names] = this.#splice(this.names, fields[Index.Names] as Ref, position, packed);
    const added = this.#index.create(fields);
    this.position = position;
    return added;
  }

  remove(keys: Ref, position: number): Ref {
    const count = this.countOf(keys);
    const hasManyGaps = this.#hasIndex(keys) && this.#numbers.tree.lengthOf(this.#field(keys, Index.Gaps)) > count;
    if (count - 1 <= this.names.leaves.capacity || hasManyGaps) {
      return this.of(this.#read(keys).filter((_, i) => i !== position));
    }
    const fields = this.#fieldsOf(keys);
    const [names, serials, gaps, indices] = fields as [Ref, Ref, Ref, number];
    if (position < indices) {
      fields[Index.ArrayIndices] = indices - 1;
    } else {
      const place = this.#searchOthers(keys, this.nameAt(keys, position));
      const serial = this.#numbers.get(serials, place) as number;
      fields[Index.Gaps] = this.#splice(this.#numbers, gaps, this.#gapsBelow(keys, serial), serial);
      fields[Index.Serials] = this.#splice(this.#numbers, serials, place);
    }
    fields[Index.Names] = this.#splice(this.names, names, position);
    return this.#index.create(fields);
  }

  readonly #create = (names: readonly string[]): Ref =>
    this.#memory.stack.frame(() => {
      const list = this.names.build(names.length, (i) => this.#recent.string(names[i]));
      if (names.length <= this.names.leaves.capacity) return list;
      const indices = countArrayIndices(names);
      const serials = Array.from({ length: names.length - indices }, (_, serial) => serial);
      serials.sort((a, b) => (names[indices + a] < names[indices + b] ? -1 : 1));
      const numbers = (count: number): Ref => this.#memory.keep(this.#numbers.build(count, (i) => serials[i]));
      return this.#index.create([this.#memory.keep(list), numbers(serials.length), numbers(0), indices]);
    });

  #hasIndex(keys: Ref): boolean {
    return this.#memory.tagOf(keys) === Index.Tag;
  }

  #field(keys: Ref, field: Index): Ref {
    return this.#index.get(keys, field) as Ref;
  }

  /** The fields, pinned. */
  #fieldsOf(keys: Ref): Item[] {
    return this.#index.codecs.map((codec, field) => codec.keep(this.#field(keys, field)));
  }

  #read(keys: Ref): string[] {
    return Array.from({ length: this.countOf(keys) }, (_, position) => this.nameAt(keys, position));
  }

  #compare(name: string, keys: Ref, position: number): number {
    return this.#string.compare(name, this.names.get(this.namesOf(keys), position));
  }

  #searchIndices(keys: Ref, name: string): number {
    return search(this.#field(keys, Index.ArrayIndices), (position) => +name - +this.nameAt(keys, position));
  }

  /** The place among the serials that the name has, or would have. */
  #searchOthers(keys: Ref, name: string): number {
    const count = this.#numbers.tree.lengthOf(this.#field(keys, Index.Serials));
    return search(count, (place) => this.#compare(name, keys, this.#positionAt(keys, place)));
  }

  #positionAt(keys: Ref, place: number): number {
    const serial = this.#numbers.get(this.#field(keys, Index.Serials), place) as number;
    return this.#field(keys, Index.ArrayIndices) + serial - this.#gapsBelow(keys, serial);
  }

  #gapsBelow(keys: Ref, serial: number): number {
    const gaps = this.#field(keys, Index.Gaps);
    return search(this.#numbers.tree.lengthOf(gaps), (place) => serial - (this.#numbers.get(gaps, place) as number));
  }

  /** A pinned list with an item put in at a place, or with no item, without the one there. */
  #splice(codec: ListCodec, list: Ref, place: number, item?: Item): Ref {
    const inserted = item === undefined ? NULL : codec.leaves.of([item]);
    return this.#memory.keep(codec.tree.splice(list, place, place + Number(item === undefined), inserted));
  }
}

export function keysOn(runtime: Runtime): Keys {
  return new Keys(runtime);
}
