import { NULL, type Null, type Ref } from "@catalpa/alloc";
import { EntryField } from "../codecs/entries.js";
import type { MapCodec } from "../codecs/maps.js";
import { MARK, createMark } from "../mark.js";
import type { Input, Plain, Type } from "../types/type.js";
import { INSPECT, type Inspect, type InspectOptions, PRINTED_ITEMS, printCollection, take } from "../views/print.js";
import type { MapValue } from "../views/maps.js";
import { callNow, checkFunction } from "./callbacks.js";
import { Hold } from "./hold.js";
import type { Runtime } from "./runtime.js";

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
  readonly hold: Hold;

  constructor(
    readonly codec: MapCodec,
    root: Ref | Null,
    public size: number,
    /** For a reader, which cannot allocate: the owner's map of this very version. */
    readonly map?: Ref,
  ) {
    this.hold = new Hold(codec.runtime, root);
  }

  copy(): Version {
    return new Version(this.codec, this.hold.get(), this.size, this.map);
  }

  set(root: Ref | Null, size: number): void {
    this.hold.set(root);
    this.size = size;
  }
}

export class StoreSnapshot<K extends Type, V extends Type> implements Snapshot<K, V> {
  readonly [MARK]: unknown = createMark();
  readonly #version: Version;

  constructor(version: Version) {
    this.#version = version;
  }

  static runtimeOf(snapshot: StoreSnapshot<Type, Type>): Runtime {
    return snapshot.#version.hold.runtime;
  }

  get size(): number {
    this.#version.hold.check();
    return this.#version.size;
  }

  get(key: Input<K>): Plain<V> | undefined {
    const entry = this.#find(key);
    return entry === NULL ? undefined : (this.#version.codec.entries.unpack(entry, EntryField.Value) as Plain<V>);
  }

  has(key: Input<K>): boolean {
    return this.#find(key) !== NULL;
  }

  keys(): Iteration<Plain<K>> {
    return this.#iterate(EntryField.Key);
  }

  values(): Iteration<Plain<V>> {
    return this.#iterate(EntryField.Value);
  }

  entries(): Iteration<[Plain<K>, Plain<V>]> {
    return this.#iterate(undefined);
  }

  [Symbol.iterator](): Iteration<[Plain<K>, Plain<V>]> {
    return this.entries();
  }

  forEach(visit: (value: Plain<V>, key: Plain<K>, source: this) => void): void {
    checkFunction(visit, "forEach");
    for (const [key, value] of this) visit(value, key, this);
  }

  snapshot(): Snapshot<K, V> {
    return new StoreSnapshot(this.#version.copy());
  }

  view(): MapValue<K, V> {
    const { codec, hold, size, map } = this.#version;
    const root = hold.get();
    return codec.runtime.operate(() => codec.view(map ?? codec.create(root, size))) as MapValue<K, V>;
  }

  release(): void {
    this.#version.hold.release();
  }

  [Symbol.dispose](): void {
    if (!this.#version.hold.isReleased) this.release();
  }

  [INSPECT](depth: number | null, options: InspectOptions, inspect: Inspect): string {
    const name = this instanceof ValueStore ? "Store" : "Snapshot";
    const { hold } = this.#version;
    if (hold.isReleased || hold.runtime.isDisposed) return `[${name}, released]`;
    return printCollection(name, this.size, new Map(take(this, PRINTED_ITEMS + 1)), depth, options, inspect);
  }

  #find(key: unknown): Ref | Null {
    const { codec, hold } = this.#version;
    return codec.runtime.operate(() => {
      const probe = codec.entries.probeFor(key);
      return codec.entries.tree.find(hold.get(), probe);
    });
  }

  *#iterate<T>(field: EntryField | undefined): Generator<T, undefined> {
    const { codec, hold } = this.#version.copy();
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
}

export class ValueStore<K extends Type, V extends Type> extends StoreSnapshot<K, V> implements Store<K, V> {
  readonly #version: Version;

  /** It starts with the entries of `map`, if there is one. */
  constructor(codec: MapCodec, map?: Ref) {
    const version = map ? new Version(codec, codec.rootOf(map), codec.sizeOf(map)) : new Version(codec, NULL, 0);
    super(version);
    this.#version = version;
    codec.runtime.ballast.addUser();
  }

  set(key: Input<K>, value: Input<V>): this {
    const version = this.#version;
    const { runtime, entries } = version.codec;
    runtime.operate(() => {
      version.hold.check();
      runtime.ballast.restore();
      const entry = entries.pack(key, value);
      const { size } = version;
      version.set(entries.put(version.hold.get(), entry), size + Number(entries.tree.added));
    });
    return this;
  }

  delete(key: Input<K>): boolean {
    const version = this.#version;
    const { runtime, entries } = version.codec;
    return runtime.ballast.shrink(() => {
      const probe = entries.probeFor(key);
      const [root, size] = [version.hold.get(), version.size];
      if (entries.tree.find(root, probe) === NULL) return false;
      version.set(entries.tree.remove(root as Ref, probe), size - 1);
      return true;
    });
  }

  clear(): void {
    this.#version.set(NULL, 0);
  }

  batch<R>(writes: (store: this) => R): R {
    const version = this.#version;
    const before = version.copy();
    try {
      return callNow("A batch", writes, this);
    } catch (error) {
      if (!version.hold.isReleased && !version.hold.runtime.isDisposed) version.set(before.hold.get(), before.size);
      throw error;
    } finally {
      before.hold.release();
    }
  }

  override release(): void {
    super.release();
    this.#version.codec.runtime.ballast.removeUser();
  }
}
