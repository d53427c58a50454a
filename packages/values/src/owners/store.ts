import { NULL, type Ref } from "@catalpa/alloc";
import { show } from "@catalpa/pages/checks";
import { keepFromProxies, markOriginal, unwrap } from "@catalpa/pages/internal";
import { callNow, checkFunction } from "../contract/callbacks.js";
import type { Codec } from "../contract/codec.js";
import { MARK, createMark } from "../contract/mark.js";
import { INSPECT, type Printer, printCollection } from "../contract/print.js";
import type { Input, Plain, Type } from "../contract/type.js";
import { Value, codecOf, refOf } from "../contract/value.js";
import { type Change, checkSameType } from "../kinds/maps/changes.js";
import type { MapCodec } from "../kinds/maps/codec.js";
import { StoreInput } from "../kinds/maps/packers.js";
import type { MapValue } from "../kinds/maps/view.js";
import { selectFields } from "../kinds/records/selection.js";
import { pack } from "../walks/pack.js";
import { Diff } from "./diff.js";
import { admit } from "./growth.js";
import { Ownership } from "./ownership.js";
import { Scan } from "./scan.js";
import type { Iteration, Selected, Snapshot, Store } from "./store-api.js";
import { Version } from "./version.js";

export let versionOf: (reading: object) => Version;
/** Reads an entry as its key and its value. */
export let pairReaderOf: (reading: object) => (entry: Ref) => unknown;

/** What a store, a snapshot and a selection have in common. */
class Reading<K extends Type, Row> implements Selected<K, Row> {
  readonly [MARK]: unknown = createMark();
  readonly #version: Version;
  readonly #read: (entry: Ref) => unknown;

  static {
    versionOf = (reading): Version => Reading.#own(reading as Reading<Type, unknown>).#version;
    pairReaderOf = (reading): ((entry: Ref) => unknown) =>
      Reading.#own(reading as Reading<Type, unknown>).#pairReader();
    keepFromProxies(this, "Selected");
  }

  constructor(version: Version, read: (entry: Ref) => unknown) {
    markOriginal(this);
    this.#version = version;
    this.#read = read;
  }

  get size(): number {
    const version = versionOf(this);
    version.hold.check();
    return version.size;
  }

  get(key: Input<K>): Row | undefined {
    const own = Reading.#own(this);
    const entry = own.#version.find(key);
    return entry === NULL ? undefined : (own.#read(entry) as Row);
  }

  has(key: Input<K>): boolean {
    return versionOf(this).find(key) !== NULL;
  }

  keys(): Iteration<Plain<K>> {
    const version = versionOf(this);
    return new Scan(version, version.entries.readKey) as Iteration<Plain<K>>;
  }

  values(): Iteration<Row> {
    return new Scan(versionOf(this), Reading.#own(this).#read) as Iteration<Row>;
  }

  entries(): Iteration<[Plain<K>, Row]> {
    return new Scan(versionOf(this), pairReaderOf(this)) as Iteration<[Plain<K>, Row]>;
  }

  [Symbol.iterator](): Iteration<[Plain<K>, Row]> {
    return this.entries()[Symbol.iterator]();
  }

  forEach(visit: (value: Row, key: Plain<K>, source: this) => void, thisArg?: unknown): void {
    checkFunction(visit, "forEach");
    for (const pair of this) visit.call(thisArg, pair[1], pair[0], this);
  }

  [INSPECT](...printer: Printer): string {
    const name = (this as { [Symbol.toStringTag]?: string })[Symbol.toStringTag] as string;
    const { hold } = versionOf(this);
    if (hold.isReleased || hold.runtime.isDisposed) return `[${name}, released]`;
    return printCollection(name, this.size, this, "map", ...printer);
  }

  #pairReader(): (entry: Ref) => unknown {
    const { entries } = this.#version;
    const [readKey, read] = [entries.readKey, this.#read];
    const { hasUserCode, memory } = entries.key;
    const readBoth = (entry: Ref): unknown => [readKey(entry), read(entry)];
    return hasUserCode ? (entry): unknown => memory.stack.frame(() => readBoth(memory.keep(entry))) : readBoth;
  }

  static #own<R extends Reading<Type, unknown>>(reading: R): R {
    return #version in reading ? reading : unwrap(reading);
  }
}

export class StoreSnapshot<K extends Type, V extends Type> extends Reading<K, Plain<V>> implements Snapshot<K, V> {
  /** The last selection and its fields, since a loop may ask for the same one at every turn. */
  #selected: [fields: readonly string[], selection: unknown] | undefined;

  static {
    keepFromProxies(this, "Snapshot");
  }

  constructor(version: Version) {
    super(version, version.entries.readWholeValue);
  }

  select<Name extends keyof Plain<V> & string>(...fields: Name[]): Selected<K, Pick<Plain<V>, Name>> {
    const own = unwrap(this);
    const version = versionOf(own);
    version.hold.check();
    const last = own.#selected?.[0];
    if (last?.length !== fields.length || fields.some((field, i) => field !== last[i])) {
      const { entries } = version;
      const reader = selectFields(entries.value as Codec, fields);
      own.#selected = [fields, new Reading(version, (entry) => entries.readValue(entry, reader))];
    }
    return own.#selected?.[1] as Selected<K, Pick<Plain<V>, Name>>;
  }

  snapshot(): Snapshot<K, V> {
    return new StoreSnapshot(versionOf(this).copy("snapshot"));
  }

  diff(newer: Snapshot<K, V>): Iteration<Change<Plain<K>, Plain<V>>> {
    const changes = new Diff(versionOf(this), otherVersion(this, newer, "diff"));
    return changes as unknown as Iteration<Change<Plain<K>, Plain<V>>>;
  }

  view(): MapValue<K, V> {
    return versionOf(this).view() as MapValue<K, V>;
  }

  release(): void {
    versionOf(this).hold.release();
  }

  [Symbol.dispose](): void {
    if (!versionOf(this).hold.isReleased) this.release();
  }
}

function otherVersion(own: object, other: unknown, what: string): Version {
  if (!(other instanceof StoreSnapshot))
    throw new TypeError(`${what} takes a snapshot or a store, but got ${show(other)}.`);
  const version = versionOf(other);
  checkSameType(versionOf(own).codec, version.codec, what);
  version.hold.check();
  return version;
}

export function firstVersion(codec: MapCodec, entries: unknown): Version {
  const ownership = new Ownership(codec.entries.tree);
  if (entries === undefined || entries === null) return new Version(codec, "store", NULL, 0, ownership);
  const isMap = entries instanceof Value && codecOf(entries) === codec;
  if (entries instanceof Value) refOf(entries, codec.runtime);
  const map = pack(codec, isMap ? entries : new StoreInput(entries, ownership), "entries") as Ref;
  admit(codec.runtime, NULL, map);
  return new Version(codec, "store", codec.rootOf(map), codec.sizeOf(map), ownership);
}

export class ValueStore<K extends Type, V extends Type> extends StoreSnapshot<K, V> implements Store<K, V> {
  static {
    keepFromProxies(this, "Store");
  }

  set(key: Input<K>, value: Input<V>): this {
    versionOf(this).set(key, value);
    return this;
  }

  delete(key: Input<K>): boolean {
    return versionOf(this).delete(key);
  }

  clear(): void {
    versionOf(this).clear();
  }

  restore(snapshot: Snapshot<K, V>): void {
    versionOf(this).restore(otherVersion(this, snapshot, "restore"));
  }

  batch<R>(writes: (store: this) => R): R {
    const undo = versionOf(this).prepareUndo();
    try {
      return callNow("A batch", writes, this);
    } catch (error) {
      undo.apply();
      throw error;
    } finally {
      undo.release();
    }
  }
}
