import { NULL, type Null, type Ref } from "@catalpa/alloc";
import { keepFromProxies, markOriginal, unwrap } from "@catalpa/pages/internal";
import { callNow, checkFunction } from "../contract/callbacks.js";
import type { Runtime } from "../contract/codec.js";
import { MARK, createMark } from "../contract/mark.js";
import { INSPECT, type Printer, printCollection } from "../contract/print.js";
import type { Input, Plain, Type } from "../contract/type.js";
import type { MapCodec } from "../kinds/maps/codec.js";
import { EntryField } from "../kinds/maps/entries.js";
import type { MapValue } from "../kinds/maps/view.js";
import { ballastOn } from "./ballast.js";
import { Hold } from "./hold.js";

/** Whatever a `Map`'s iterators are in the program's own `lib`, so that a snapshot is a `ReadonlyMap` there. */
type Iteration<T> = ReturnType<Map<T, unknown>["keys"]>;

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
  // eslint-disable-next-line @typescript-eslint/unified-signatures -- the first form is released as it stands
  forEach(visit: (value: Plain<V>, key: Plain<K>, source: this) => void, thisArg: unknown): void;
  /** The present version, in constant time. Release it when you are done. */
  snapshot(): Snapshot<K, V>;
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
  /** Runs `writes`, and undoes all that it did to this store if it throws. Batches may nest. */
  batch<R>(writes: (store: this) => R): R;
}

/** A tree and its size. The two change together, after everything that can fail. */
export class Version {
  hold: Hold;

  constructor(
    readonly codec: MapCodec,
    root: Ref | Null,
    public size: number,
    /** For a reader, which cannot allocate: the owner's map of this very version. */
    readonly map?: Ref,
  ) {
    this.hold = new Hold(codec.runtime, root);
  }

  get root(): Ref | Null {
    const root = this.hold.get();
    return this.size === 0 ? NULL : root;
  }

  copy(): Version {
    return new Version(this.codec, this.root, this.size, this.map);
  }

  /**
   * Returns false if a listener has emptied the version since it had `sizeBefore`, which is all that one can do without
   * allocating. Then the write must be made again.
   */
  commit(root: Ref | Null, sizeBefore: number, size: number): boolean {
    if (this.size === sizeBefore) this.hold.set(root);
    if (this.size !== sizeBefore) return false;
    this.size = size;
    return true;
  }
}

let versionOf: (snapshot: object) => Version;

export class StoreSnapshot<K extends Type, V extends Type> implements Snapshot<K, V> {
  readonly [MARK]: unknown = createMark();
  readonly #version: Version;

  static {
    versionOf = (snapshot): Version =>
      (#version in snapshot ? snapshot : (unwrap(snapshot) as StoreSnapshot<Type, Type>)).#version;
    keepFromProxies(this, "Snapshot");
  }

  constructor(version: Version) {
    markOriginal(this);
    this.#version = version;
  }

  static runtimeOf(snapshot: StoreSnapshot<Type, Type>): Runtime {
    return versionOf(snapshot).hold.runtime;
  }

  get size(): number {
    const version = versionOf(this);
    version.hold.check();
    return version.size;
  }

  get(key: Input<K>): Plain<V> | undefined {
    const version = versionOf(this);
    const entry = find(version, key);
    return entry === NULL ? undefined : (version.codec.entries.unpack(entry, EntryField.Value) as Plain<V>);
  }

  has(key: Input<K>): boolean {
    return find(versionOf(this), key) !== NULL;
  }

  keys(): Iteration<Plain<K>> {
    return iterate(versionOf(this), EntryField.Key);
  }

  values(): Iteration<Plain<V>> {
    return iterate(versionOf(this), EntryField.Value);
  }

  entries(): Iteration<[Plain<K>, Plain<V>]> {
    return iterate(versionOf(this), undefined);
  }

  [Symbol.iterator](): Iteration<[Plain<K>, Plain<V>]> {
    return this.entries();
  }

  forEach(visit: (value: Plain<V>, key: Plain<K>, source: this) => void, thisArg?: unknown): void {
    checkFunction(visit, "forEach");
    for (const [key, value] of this) visit.call(thisArg, value, key, this);
  }

  snapshot(): Snapshot<K, V> {
    return new StoreSnapshot(versionOf(this).copy());
  }

  view(): MapValue<K, V> {
    const { codec, root, size, map } = versionOf(this);
    return codec.runtime.operate(() => codec.view(map ?? codec.create(root, size))) as MapValue<K, V>;
  }

  release(): void {
    versionOf(this).hold.release();
  }

  [Symbol.dispose](): void {
    if (!versionOf(this).hold.isReleased) this.release();
  }

  [INSPECT](...printer: Printer): string {
    const name = this instanceof ValueStore ? "Store" : "Snapshot";
    const { hold } = versionOf(this);
    if (hold.isReleased || hold.runtime.isDisposed) return `[${name}, released]`;
    return printCollection(name, this.size, this, "map", ...printer);
  }
}

function find(version: Version, key: unknown): Ref | Null {
  const { runtime, entries } = version.codec;
  return runtime.operate(() => {
    const probe = entries.probeFor(key);
    return entries.tree.find(version.root, probe);
  });
}

function* iterate<T>(version: Version, field: EntryField | undefined): Generator<T, undefined> {
  const { codec, hold } = version.copy();
  const { entries } = codec;
  const read = (entry: Ref): unknown =>
    field === undefined
      ? [entries.unpack(entry, EntryField.Key), entries.unpack(entry, EntryField.Value)]
      : entries.unpack(entry, field);
  try {
    return yield* entries.iterate(() => hold.get(), read as (entry: Ref) => T);
  } finally {
    hold.release();
  }
}

export class ValueStore<K extends Type, V extends Type> extends StoreSnapshot<K, V> implements Store<K, V> {
  static {
    keepFromProxies(this, "Store");
  }

  /** It starts with the entries of `map`, if there is one. */
  constructor(codec: MapCodec, map?: Ref) {
    super(map ? new Version(codec, codec.rootOf(map), codec.sizeOf(map)) : new Version(codec, NULL, 0));
    codec.runtime.once(ballastOn).addUser();
  }

  set(key: Input<K>, value: Input<V>): this {
    const version = versionOf(this);
    const { runtime, entries } = version.codec;
    runtime.operate(() => {
      version.hold.check();
      runtime.once(ballastOn).restore();
      const entry = entries.pack(key, value);
      for (let isDone = false; !isDone;) {
        const { size } = version;
        isDone = version.commit(entries.put(version.root, entry), size, size + Number(entries.tree.added));
      }
    });
    return this;
  }

  delete(key: Input<K>): boolean {
    const version = versionOf(this);
    const { runtime, entries } = version.codec;
    return runtime.once(ballastOn).shrink(() => {
      const probe = entries.probeFor(key);
      const { root, size } = version;
      if (entries.tree.find(root, probe) === NULL) return false;
      return version.commit(entries.tree.remove(root as Ref, probe), size, size - 1);
    });
  }

  clear(): void {
    const version = versionOf(this);
    version.hold.set(NULL);
    version.size = 0;
  }

  batch<R>(writes: (store: this) => R): R {
    const version = versionOf(this);
    const before = version.copy();
    try {
      return callNow("A batch", writes, this);
    } catch (error) {
      if (!version.hold.isReleased)
        [version.hold, before.hold, version.size] = [before.hold, version.hold, before.size];
      throw error;
    } finally {
      before.hold.release();
    }
  }

  override release(): void {
    super.release();
    versionOf(this).codec.runtime.once(ballastOn).removeUser();
  }
}
