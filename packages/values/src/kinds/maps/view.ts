import { NULL, type Null, type Ref } from "@catalpa/alloc";
import { checkFunction } from "../../contract/callbacks.js";
import { type Printer, printCollection } from "../../contract/print.js";
import { show } from "../../contract/show.js";
import type { Input, Plain, Type, View } from "../../contract/type.js";
import { PRINT, Value, codecOf, derived, reduced, refOf } from "../../contract/value.js";
import type { Cursor } from "../../trees/key-cursor.js";
import { KeyDiff } from "../../trees/key-diff.js";
import { type Change, checkSameType, readChange } from "./changes.js";
import type { MapCodec } from "./codec.js";
import { EntryField } from "./entries.js";
import { type KeyBounds, type KeyRange, countRange, openRange, readRange } from "./ranges.js";

function rootOf(map: Value): Ref | Null {
  return codecOf<MapCodec>(map).rootOf(refOf(map));
}

export function find(map: Value, key: unknown): Ref | Null {
  const { runtime, entries } = codecOf<MapCodec>(map);
  return runtime.operate(() => {
    const probe = entries.probeFor(key);
    return entries.tree.find(rootOf(map), probe);
  });
}

function put<M extends Keyed<Type, unknown>>(map: M, key: unknown, value?: unknown): M {
  const codec = codecOf<MapCodec>(map);
  return derived(map, () => {
    const entry = codec.entries.pack(key, value);
    return codec.put(refOf(map), entry);
  });
}

/** Reads one field of each entry, or both. */
function iterate<T>(map: Value, field: EntryField | "both", range?: Cursor): IterableIterator<T> {
  const { runtime, memory, entries } = codecOf<MapCodec>(map);
  const read = (entry: Ref): unknown =>
    field === "both"
      ? runtime.operate(() => [entries.view(memory.keep(entry), EntryField.Key), entries.view(entry, EntryField.Value)])
      : entries.view(entry, field);
  return entries.iterate(() => rootOf(map), read as (entry: Ref) => T, range);
}

function* changesOf(older: Value, newer: Value): Generator<Change<unknown, unknown>, undefined> {
  const codec = codecOf<MapCodec>(older);
  const { entries } = codec;
  const diff = new KeyDiff(entries.tree, entries);
  while (diff.next(rootOf(older), rootOf(newer)))
    yield readChange(codec, diff, (entry, field) => entries.view(entry, field));
  return undefined;
}

/** What maps and sets have in common. Keys are compared by what they hold. Each edit takes logarithmic time. */
abstract class Keyed<K extends Type, PlainForm> extends Value<PlainForm> {
  get size(): number {
    return codecOf<MapCodec>(this).sizeOf(refOf(this));
  }

  has(key: Input<K>): boolean {
    return find(this, key) !== NULL;
  }

  delete(key: Input<K>): this {
    const codec = codecOf<MapCodec>(this);
    const { tree } = codec.entries;
    return reduced(this, () => {
      const probe = codec.entries.probeFor(key);
      const root = tree.remove(rootOf(this), probe);
      return tree.hasResized ? codec.create(root, this.size - 1) : refOf(this);
    });
  }

  keys(): IterableIterator<View<K>> {
    return iterate(this, EntryField.Key);
  }
}

/** A persistent map. Its order depends only on its keys. */
export class MapValue<K extends Type, V extends Type>
  extends Keyed<K, Map<Plain<K>, Plain<V>>>
  implements Iterable<[View<K>, View<V>]>
{
  get(key: Input<K>): View<V> | undefined {
    const entry = find(this, key);
    return entry === NULL ? undefined : (codecOf<MapCodec>(this).entries.view(entry, EntryField.Value) as View<V>);
  }

  set(key: Input<K>, value: Input<V>): this {
    return put(this, key, value);
  }

  values(): IterableIterator<View<V>> {
    return iterate(this, EntryField.Value);
  }

  entries(): IterableIterator<[View<K>, View<V>]> {
    return iterate(this, "both");
  }

  [Symbol.iterator](): IterableIterator<[View<K>, View<V>]> {
    return this.entries();
  }

  forEach(visit: (value: View<V>, key: View<K>) => void): void;
  forEach(visit: (value: View<V>, key: View<K>, map: this) => void, thisArg?: unknown): void;
  forEach(visit: (value: View<V>, key: View<K>, map: this) => void, thisArg?: unknown): void {
    checkFunction(visit, "forEach");
    for (const [key, value] of this) visit.call(thisArg, value, key, this);
  }

  /** The keys in which a newer version differs from this one. It skips all that the two share. */
  diff(newer: MapValue<K, V>): IterableIterator<Change<View<K>, View<V>>> {
    if (!(newer instanceof MapValue)) throw new TypeError(`A map's diff takes a map, but got ${show(newer)}.`);
    checkSameType(codecOf(this), codecOf(newer), "diff");
    return changesOf(this, newer) as IterableIterator<Change<View<K>, View<V>>>;
  }

  /** @internal */
  [PRINT](...printer: Printer): string {
    const name = this instanceof SortedMapValue ? "SortedMap" : "Map";
    return printCollection(name, this.size, this, "map", ...printer);
  }
}

/** A persistent map whose keys are in the order of `compare`. */
export class SortedMapValue<K extends Type, V extends Type> extends MapValue<K, V> {
  /** The entries whose keys are at least `from` and less than `to`, in order. Either bound may be left out. */
  range(bounds?: { readonly from?: Input<K>; readonly to?: Input<K> }): IterableIterator<[View<K>, View<V>]>;
  range(bounds: KeyRange<K>): IterableIterator<[View<K>, View<V>]>;
  range(bounds: KeyRange<K> = {}): IterableIterator<[View<K>, View<V>]> {
    const { entries } = codecOf<MapCodec>(this);
    const range = readRange(entries.key, bounds);
    return iterate(this, "both", openRange(entries, rootOf(this), range));
  }

  /** The number of entries within some bounds, in logarithmic time. */
  count(bounds: KeyBounds<K> = {}): number {
    const { entries } = codecOf<MapCodec>(this);
    const range = readRange(entries.key, bounds, true);
    return countRange(entries, rootOf(this), range);
  }
}

/** A persistent set. Its order depends only on its elements. */
export class SetValue<K extends Type> extends Keyed<K, Set<Plain<K>>> implements Iterable<View<K>> {
  add(key: Input<K>): this {
    return put(this, key);
  }

  values(): IterableIterator<View<K>> {
    return this.keys();
  }

  [Symbol.iterator](): IterableIterator<View<K>> {
    return this.keys();
  }

  *entries(): IterableIterator<[View<K>, View<K>]> {
    for (const key of this) yield [key, key];
  }

  forEach(visit: (key: View<K>) => void): void;
  forEach(visit: (key: View<K>, sameKey: View<K>, set: this) => void, thisArg?: unknown): void;
  forEach(visit: (key: View<K>, sameKey: View<K>, set: this) => void, thisArg?: unknown): void {
    checkFunction(visit, "forEach");
    for (const key of this) visit.call(thisArg, key, key, this);
  }

  /** @internal */
  [PRINT](...printer: Printer): string {
    return printCollection("Set", this.size, this, "set", ...printer);
  }
}
