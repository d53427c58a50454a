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
 *  ┌───────┬─────────┬────────┬───────────────┐
 *  │ names │ serials │ rising │ array indices │   the others' serials in the order of their names;
 *  └───────┴─────────┴────────┴───────────────┘   the same serials as they rise; a count
 * ```
 *
 * A key that is no array index gets a serial above all others when it is added. Its position is the number of array indices, plus the
 * place of its serial among the rising ones. So an edit changes no other key's entry.
 */
enum Index {
  Names = 0,
  Serials = 1,
  Rising = 2,
  ArrayIndices = 3,
  /** A leaf of names has the tag 0. */
  Tag = 1,
}

/** The serials are written anew if there are at most so many for each that is added. */
const MAX_REWRITTEN = 32;
const MAX_SERIAL = 2 ** 31 - 1;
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
  readonly numbers: ListCodec;
  /** Where the last `add` put its key. */
  position: number = 0;
  readonly #memory: Memory;
  readonly #string: TextCodec;
  readonly #index: Tuple;
  readonly #recent: Recent;

  constructor(runtime: Runtime) {
    const number = runtime.codecFor(i32);
    this.#memory = runtime.memory;
    this.#string = runtime.codecFor(string) as TextCodec;
    this.names = listCodec(this.#string);
    this.numbers = listCodec(number);
    this.#index = new Tuple(runtime.memory, "Keys", [this.names, this.numbers, this.numbers, number], Index.Tag);
    this.#recent = runtime.once(recentOn);
  }

  /** The keys of distinct names. The caller must pin the result. */
  of(names: readonly string[], packing?: Packing): Ref {
    return this.#recent.keys(names, packing, this.#create);
  }

  /** The names, the two lists of serials and the count of array indices. Undefined for keys that are just their names. */
  indexOf(keys: Ref): Item[] | undefined {
    return this.#hasIndex(keys) ? this.#index.codecs.map((_, field) => this.#field(keys, field)) : undefined;
  }

  /**
   * Keys of those four, pinned, from a file. Undefined if their lengths do not fit. Checking more would take each version of a
   * dictionary linear time, so no search relies on the serials to stay in bounds.
   */
  withIndex(fields: readonly Item[]): Ref | undefined {
    const [names, serials, rising, indices] = fields as [Ref, Ref, Ref, number];
    const count = this.names.tree.lengthOf(names);
    const fits =
      count > this.names.leaves.capacity &&
      [serials, rising].every((list) => indices + this.numbers.tree.lengthOf(list) === count);
    return fits ? this.#index.create(fields) : undefined;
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
    // Serials run out only after two thousand million additions.
    if (!this.#hasIndex(keys) || this.#lastSerial(keys) === MAX_SERIAL) {
      const names = this.#read(keys);
      const position = isIndex ? search(countArrayIndices(names), (i) => +name - +names[i]) : count;
      names.splice(position, 0, name);
      const added = this.of(names);
      this.position = position;
      return added;
    }
    const position = isIndex ? this.#searchIndices(keys, name) : count;
    const fields = this.#fieldsOf(keys);
    const [, serials, rising, indices] = fields as [Ref, Ref, Ref, number];
    const serial = this.#lastSerial(keys) + 1;
    if (isIndex) fields[Index.ArrayIndices] = indices + 1;
    else fields[Index.Serials] = this.#splice(this.numbers, serials, this.#searchOthers(keys, name), serial);
    if (!isIndex) fields[Index.Rising] = this.#splice(this.numbers, rising, count - indices, serial);
    const packed = this.#memory.keep(this.#recent.string(name));
    fields[Index.Names] = this.#splice(this.names, fields[Index.Names] as Ref, position, packed);
    const added = this.#index.create(fields);
    this.position = position;
    return added;
  }

  /**
   * The keys with many distinct names, which come in a plain object's order. Also gives the blocks of them, each with its position.
   * @param others Gets the names that it leaves out: those that it has, array indices below its last, and all if it has no index yet.
   */
  addAll(keys: Ref, names: readonly string[], others: string[]): [Ref, [position: number, names: string[]][]] {
    if (!this.#hasIndex(keys) || this.#lastSerial(keys) > MAX_SERIAL - names.length)
      return (names.forEach((name) => others.push(name)), [keys, []]);
    const fields = this.#fieldsOf(keys);
    const [list, serials, rising, indices] = fields as [Ref, Ref, Ref, number];
    const [count, split, first] = [this.countOf(keys), countArrayIndices(names), this.#lastSerial(keys) + 1];
    const lastIndex = indices === 0 ? -1 : +this.nameAt(keys, indices - 1);
    const sorted = names.slice(split).sort();
    const places = this.#placesOf(keys, sorted);
    const isThere = (name: string, i: number): boolean =>
      places[i] < count - indices && this.#compare(name, keys, this.#positionAt(keys, places[i])) === 0;
    const present = new Set(sorted.filter(isThere));
    const isNew = (name: string, i: number): boolean =>
      (i < split ? +name > lastIndex : !present.has(name)) || !others.push(name);
    const [newIndices, appended] = [
      names.slice(0, split).filter(isNew),
      names.slice(split).filter((name) => isNew(name, split)),
    ];
    const serialOf = new Map(appended.map((name, i) => [name, first + i]));
    const added = sorted.flatMap((name, i): [number, number][] =>
      present.has(name) ? [] : [[places[i], serialOf.get(name) as number]],
    );
    const blocks: [number, string[]][] = [
      [count, appended],
      [indices, newIndices],
    ];
    const keep = (ref: Ref): Ref => this.#memory.keep(ref);
    const listOf = (block: string[]): Ref => keep(this.names.build(block.length, (i) => this.#recent.string(block[i])));
    fields[Index.Names] = blocks.reduce(
      (all, [at, block]) => keep(this.names.tree.splice(all, at, at, listOf(block))),
      list,
    );
    fields[Index.Serials] = keep(this.#withSerials(serials, added));
    fields[Index.Rising] = keep(
      this.numbers.tree.concat(rising, keep(this.numbers.build(appended.length, (i) => first + i))),
    );
    fields[Index.ArrayIndices] = indices + newIndices.length;
    return [this.#index.create(fields), blocks];
  }

  remove(keys: Ref, position: number): Ref {
    const count = this.countOf(keys);
    if (count - 1 <= this.names.leaves.capacity) {
      return this.of(this.#read(keys).filter((_, i) => i !== position));
    }
    const fields = this.#fieldsOf(keys);
    const [names, serials, rising, indices] = fields as [Ref, Ref, Ref, number];
    if (position < indices) {
      fields[Index.ArrayIndices] = indices - 1;
    } else {
      const place = Math.min(this.#searchOthers(keys, this.nameAt(keys, position)), count - indices - 1);
      fields[Index.Rising] = this.#splice(this.numbers, rising, position - indices);
      fields[Index.Serials] = this.#splice(this.numbers, serials, place);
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
      const numbers = (at: (i: number) => number): Ref => this.#memory.keep(this.numbers.build(serials.length, at));
      return this.#index.create([this.#memory.keep(list), numbers((i) => serials[i]), numbers((i) => i), indices]);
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
    const count = this.numbers.tree.lengthOf(this.#field(keys, Index.Serials));
    return search(count, (place) => this.#compare(name, keys, this.#positionAt(keys, place)));
  }

  /** The same for names in their order. The place of the middle one bounds those of both halves. */
  #placesOf(keys: Ref, names: readonly string[]): number[] {
    const places = new Array<number>(names.length);
    const find = (from: number, to: number, low: number, high: number): void => {
      if (from === to) return;
      const middle = (from + to) >> 1;
      places[middle] =
        low + search(high - low, (place) => this.#compare(names[middle], keys, this.#positionAt(keys, low + place)));
      find(from, middle, low, places[middle]);
      find(middle + 1, to, places[middle], high);
    };
    find(0, names.length, 0, this.numbers.tree.lengthOf(this.#field(keys, Index.Serials)));
    return places;
  }

  /** A pinned list of serials with others put in, by their rising places in it. */
  #withSerials(serials: Ref, added: readonly [place: number, serial: number][]): Ref {
    const [length, { stack }] = [this.numbers.tree.lengthOf(serials), this.#memory];
    let next = 0;
    if (length <= MAX_REWRITTEN * added.length)
      return this.numbers.build(length + added.length, (i) =>
        added[next]?.[0] === i - next ? added[next++][1] : this.numbers.get(serials, i - next),
      );
    const slot = stack.push(serials);
    for (const [place, serial] of added)
      stack.set(
        slot,
        stack.frame(() => this.#splice(this.numbers, stack.get(slot) as Ref, place + next++, serial)),
      );
    return stack.get(slot) as Ref;
  }

  #positionAt(keys: Ref, place: number): number {
    const serial = this.numbers.get(this.#field(keys, Index.Serials), place) as number;
    const rising = this.#field(keys, Index.Rising);
    const count = this.numbers.tree.lengthOf(rising);
    // Where no key has been deleted, a serial is its own place.
    const isOwnPlace = serial >= 0 && serial < count && this.numbers.get(rising, serial) === serial;
    const among = isOwnPlace ? serial : search(count - 1, (at) => serial - (this.numbers.get(rising, at) as number));
    return this.#field(keys, Index.ArrayIndices) + among;
  }

  /** It is -1 if there are only array indices. */
  #lastSerial(keys: Ref): number {
    const rising = this.#field(keys, Index.Rising);
    const count = this.numbers.tree.lengthOf(rising);
    return count === 0 ? -1 : (this.numbers.get(rising, count - 1) as number);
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
