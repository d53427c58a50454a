import type { AbortOptions } from "../contract/signals.js";
import type { Input, Plain, Type } from "../contract/type.js";
import type { Change } from "../kinds/maps/changes.js";
import type { KeyBounds, KeyRange } from "../kinds/maps/ranges.js";
import type { MapValue, SortedMapValue } from "../kinds/maps/view.js";

/** Whatever a `Map`'s iterators are in the program's own `lib`, so that a snapshot is a `ReadonlyMap` there. */
export type Iteration<T> = ReturnType<Map<T, unknown>["keys"]>;

/** A store or a snapshot, read with only some fields of each value. It holds nothing itself, and follows later writes. */
export interface Selected<K extends Type, Row> {
  readonly size: number;
  get(key: Input<K>): Row | undefined;
  has(key: Input<K>): boolean;
  keys(): Iteration<Plain<K>>;
  values(): Iteration<Row>;
  entries(): Iteration<[Plain<K>, Row]>;
  [Symbol.iterator](): Iteration<[Plain<K>, Row]>;
  forEach(visit: (value: Row, key: Plain<K>, source: this) => void, thisArg?: unknown): void;
}

/**
 * One version of a store, which later writes leave alone. It is read like a `Map`, and every read gives a plain copy.
 * Iteration is in an order that depends only on the keys, and sees the version of its first step.
 */
export interface Snapshot<K extends Type, V extends Type> extends Disposable {
  readonly size: number;
  get(key: Input<K>): Plain<V> | undefined;
  has(key: Input<K>): boolean;
  keys(): Iteration<Plain<K>>;
  values(): Iteration<Plain<V>>;
  entries(): Iteration<[Plain<K>, Plain<V>]>;
  [Symbol.iterator](): Iteration<[Plain<K>, Plain<V>]>;
  forEach(visit: (value: Plain<V>, key: Plain<K>, source: this) => void): void;
  // eslint-disable-next-line @typescript-eslint/unified-signatures -- each form is a line of the API report
  forEach(visit: (value: Plain<V>, key: Plain<K>, source: this) => void, thisArg: unknown): void;
  /** The same entries with only these fields of each record. The others are never built. */
  select<Name extends keyof Plain<V> & string>(...fields: Name[]): Selected<K, Pick<Plain<V>, Name>>;
  /** One field of each record, in the order of iteration. It builds no object for an entry. */
  pluck<Name extends keyof Plain<V> & string>(field: Name): Iteration<Plain<V>[Name]>;
  /** The present version, in constant time. Release it when you are done. */
  snapshot(): Snapshot<K, V>;
  /** The keys in which a newer version differs from this one, in the order of iteration. It skips all that the two share. */
  diff(newer: Snapshot<K, V>): Iteration<Change<Plain<K>, Plain<V>>>;
  /** The present version as a map in the current scope, to read large values without copying them. */
  view(): MapValue<K, V>;
  /** Lets the entries go. Releasing twice is an error, but `using` may follow a release. */
  release(): void;
}

/** A `Map` whose entries live on the heap. After an error it holds what it held before. */
export interface Store<K extends Type, V extends Type> extends Snapshot<K, V> {
  set(key: Input<K>, value: Input<V>): this;
  delete(key: Input<K>): boolean;
  clear(): void;
  /** Makes a snapshot's entries the present ones, in constant time. The snapshot stays as it is, and is still yours to release. */
  restore(snapshot: Snapshot<K, V>): void;
  /** Runs `writes`, and undoes all that it did to this store if it throws. Batches may nest. */
  batch<R>(writes: (store: this) => R): R;
  /** Sets one pair after another, and gives the event loop its turns. After an error, the pairs before it stay. */
  fill(
    entries: Iterable<readonly [Input<K>, Input<V>]> | AsyncIterable<readonly [Input<K>, Input<V>]>,
    options?: AbortOptions,
  ): Promise<this>;
  /** A second order of the entries, which follows every write. */
  index<I extends Type>(type: I, toKey: NoInfer<ToKey<I, K, V>>): Index<I, K, V>;
  /** The same, but it gives the event loop its turns. The store may be written meanwhile. */
  buildIndex<I extends Type>(type: I, toKey: NoInfer<ToKey<I, K, V>>, options?: AbortOptions): Promise<Index<I, K, V>>;
}

/** An entry's key in an index, or undefined to leave it out. It must depend on its arguments alone, and change neither. */
export type ToKey<I extends Type, K extends Type, V extends Type> = (
  value: Plain<V>,
  key: Plain<K>,
) => Input<I> | undefined;

/** A store's entries, in the order of their index keys and then of their keys. Bounds are index keys. */
export interface IndexReader<I extends Type, K extends Type, V extends Type> {
  range(bounds?: KeyRange<I>): Iteration<[Plain<K>, Plain<V>]>;
  count(bounds?: KeyBounds<I>): number;
  first(): [Plain<K>, Plain<V>] | undefined;
  last(): [Plain<K>, Plain<V>] | undefined;
}

/** An index that follows its store, and is released with it. */
export interface Index<I extends Type, K extends Type, V extends Type> extends IndexReader<I, K, V>, Disposable {
  /** The index as it was when a snapshot of its store was taken. It can be read until that snapshot is released. */
  at(snapshot: Snapshot<K, V>): IndexReader<I, K, V>;
  /** Ends the index before its store. */
  release(): void;
}

/** One version of a sorted store. It iterates in the order of `compare`, and finds each of these in logarithmic time. */
export interface SortedSnapshot<K extends Type, V extends Type> extends Snapshot<K, V> {
  range(bounds?: KeyRange<K>): Iteration<[Plain<K>, Plain<V>]>;
  /** The number of entries within some bounds. */
  count(bounds?: KeyBounds<K>): number;
  first(): [Plain<K>, Plain<V>] | undefined;
  last(): [Plain<K>, Plain<V>] | undefined;
  /** The entry of this key, or else the nearest before it. */
  floor(key: Input<K>): [Plain<K>, Plain<V>] | undefined;
  /** The entry of this key, or else the nearest after it. */
  ceiling(key: Input<K>): [Plain<K>, Plain<V>] | undefined;
  snapshot(): SortedSnapshot<K, V>;
  view(): SortedMapValue<K, V>;
}

/** A store in the order of its keys. */
export interface SortedStore<K extends Type, V extends Type> extends SortedSnapshot<K, V>, Store<K, V> {
  snapshot(): SortedSnapshot<K, V>;
  view(): SortedMapValue<K, V>;
}
