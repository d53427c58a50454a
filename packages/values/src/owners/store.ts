import { NULL, type Ref } from "@catalpa/alloc";
import { keepFromProxies, markOriginal, unwrap } from "@catalpa/pages/internal";
import { checkFunction } from "../contract/callbacks.js";
import type { Codec } from "../contract/codec.js";
import { MARK, createMark } from "../contract/mark.js";
import { INSPECT, type Printer, printCollection } from "../contract/print.js";
import { markCopy, show } from "../contract/show.js";
import type { AbortOptions } from "../contract/signals.js";
import type { Input, Plain, Type } from "../contract/type.js";
import { Value, codecOf, refOf } from "../contract/value.js";
import { type Change, checkSameType } from "../kinds/maps/changes.js";
import type { MapCodec } from "../kinds/maps/codec.js";
import { StoreInput } from "../kinds/maps/packers.js";
import type { MapValue } from "../kinds/maps/view.js";
import { pluckField, selectFields } from "../kinds/records/selection.js";
import { pack } from "../walks/pack.js";
import { batchesOn } from "./batches.js";
import { Diff } from "./diff.js";
import { fill } from "./fill.js";
import { admit } from "./growth.js";
import { buildInTurns } from "./indexes/build-in-turns.js";
import { define } from "./indexes/definition.js";
import { type Indexes, indexesOf } from "./indexes/indexes.js";
import { StoreIndex } from "./indexes/reading.js";
import { Ownership } from "./ownership.js";
import { Scan } from "./scan.js";
import type { Index, Iteration, Selected, Snapshot, Store, ToKey } from "./store-api.js";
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
    markCopy(this);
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
      own.#selected = [fields, new Reading(version, entries.readerOf(reader))];
    }
    return own.#selected?.[1] as Selected<K, Pick<Plain<V>, Name>>;
  }

  pluck<Name extends keyof Plain<V> & string>(field: Name): Iteration<Plain<V>[Name]> {
    const version = versionOf(this);
    const { entries } = version;
    return new Scan(version, entries.readerOf(pluckField(entries.value as Codec, field))) as Iteration<Plain<V>[Name]>;
  }

  snapshot(): Snapshot<K, V> {
    return new StoreSnapshot(snapshotOf(versionOf(this)));
  }

  diff(newer: Snapshot<K, V>): Iteration<Change<Plain<K>, Plain<V>>> {
    const changes = new Diff(versionOf(this), otherVersion(this, newer, "diff"));
    return changes as unknown as Iteration<Change<Plain<K>, Plain<V>>>;
  }

  view(): MapValue<K, V> {
    return versionOf(this).view() as MapValue<K, V>;
  }

  release(): void {
    const { hold, indexes } = versionOf(this);
    hold.release();
    indexes?.release();
  }

  [Symbol.dispose](): void {
    if (!versionOf(this).hold.isReleased) this.release();
  }
}

/** A copy of a version, with its indexes. */
export function snapshotOf(version: Version): Version {
  const indexes = version.indexes?.copy();
  try {
    return Object.assign(version.copy("snapshot"), { indexes });
  } catch (error) {
    indexes?.release();
    throw error;
  }
}

/** What takes a store's writes. */
function writerOf(store: object): Pick<Version, "set" | "delete" | "clear" | "restore"> {
  const version = versionOf(store);
  return (version.indexes as Indexes | undefined) ?? version;
}

function versionOfSource(source: unknown): Version {
  if (source instanceof StoreSnapshot) return versionOf(source);
  throw new TypeError(`at takes a snapshot of the index's store, but got ${show(source)}.`);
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
    writerOf(this).set(key, value);
    return this;
  }

  delete(key: Input<K>): boolean {
    return writerOf(this).delete(key);
  }

  clear(): void {
    writerOf(this).clear();
  }

  restore(snapshot: Snapshot<K, V>): void {
    writerOf(this).restore(otherVersion(this, snapshot, "restore"));
  }

  async fill(
    entries: Iterable<readonly [Input<K>, Input<V>]> | AsyncIterable<readonly [Input<K>, Input<V>]>,
    options?: AbortOptions,
  ): Promise<this> {
    await fill(versionOf(this).hold, entries, (key, value) => writerOf(this).set(key, value), options);
    return this;
  }

  index<I extends Type>(type: I, toKey: ToKey<I, K, V>): Index<I, K, V> {
    const version = versionOf(this);
    const definition = define(version, type, toKey, "index");
    indexesOf(version).add(definition);
    return new StoreIndex(version, definition, versionOfSource) as unknown as Index<I, K, V>;
  }

  async buildIndex<I extends Type>(type: I, toKey: ToKey<I, K, V>, options?: AbortOptions): Promise<Index<I, K, V>> {
    const version = versionOf(this);
    const definition = define(version, type, toKey, "buildIndex");
    await buildInTurns(version, definition, options);
    return new StoreIndex(version, definition, versionOfSource) as unknown as Index<I, K, V>;
  }

  batch<R>(writes: (store: this) => R): R {
    const version = versionOf(this);
    return version.hold.runtime.once(batchesOn).runOn(version, writes, this);
  }
}
