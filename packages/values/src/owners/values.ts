import type { Mutator } from "@catalpa/alloc";
import { keepFromProxies } from "@catalpa/pages/internal";
import { checkFunction } from "../contract/callbacks.js";
import type { Runtime } from "../contract/codec.js";
import type { Input, Type } from "../contract/type.js";
import type { Value } from "../contract/value.js";
import { mapCodec } from "../kinds/maps/type.js";
import { batchesOn } from "./batches.js";
import { Boxed, type Cell, type Handle, ValueCell, ValueHandle } from "./cell.js";
import { holdingsOn } from "./holdings.js";
import { runtimeOf } from "./runtime.js";
import { type Scope, openScope, runInScope } from "./scope.js";
import { type Snapshots, type Versioned, snapshotAll } from "./snapshots.js";
import { SortedValueStore } from "./sorted-store.js";
import type { SortedStore, Store } from "./store-api.js";
import { ValueStore, firstVersion } from "./store.js";

/** The ways to keep typed values on one heap. */
export class Values {
  readonly #runtime: Runtime;

  static {
    keepFromProxies(this, "Values");
  }

  /** @internal */
  constructor(heap: Mutator) {
    this.#runtime = runtimeOf(heap);
  }

  /** How many stores, snapshots, cells, handles and iterators were never released, and were found by a finalizer. */
  get forgottenHandles(): number {
    return this.#runtime.once(holdingsOn).forgottenCount;
  }

  /** A store that is used like a `Map`: plain values in, and plain values out. */
  store<K extends Type, V extends Type>(
    key: K,
    value: V,
    entries?: Iterable<readonly [Input<K>, Input<V>]>,
  ): Store<K, V> {
    const codec = mapCodec("map", this.#runtime.codecFor(key), this.#runtime.codecFor(value));
    return new ValueStore(firstVersion(codec, entries));
  }

  /** A store in the order of its keys, with ranges. */
  sortedStore<K extends Type, V extends Type>(
    key: K,
    value: V,
    entries?: Iterable<readonly [Input<K>, Input<V>]>,
  ): SortedStore<K, V> {
    const codec = mapCodec("sortedMap", this.#runtime.codecFor(key), this.#runtime.codecFor(value));
    return new SortedValueStore(firstVersion(codec, entries)) as unknown as SortedStore<K, V>;
  }

  /** Runs `writes`, and if it throws, undoes all that it did to every store and cell of this heap. Batches may nest. */
  batch<R>(writes: () => R): R {
    this.#runtime.checkOpen();
    return this.#runtime.once(batchesOn).run(writes);
  }

  /** A snapshot of each of some stores and cells, in their order. They are released together. */
  snapshot<const Sources extends readonly Versioned[]>(sources: Sources): Snapshots<Sources> {
    return snapshotAll(this.#runtime, sources);
  }

  /** Opens a scope, for `using` or for a later `end()`. It also ends at the first `await`. */
  scope(): Scope;
  /** Runs `body` in a scope. A value that it returns passes to the scope around it. */
  scope<R>(body: (scope: Scope) => R): R;
  scope<R>(body?: (scope: Scope) => R): Scope | R {
    if (body === undefined) return openScope(this.#runtime);
    checkFunction(body, "scope");
    return runInScope(this.#runtime, body);
  }

  cell<T extends Type>(type: T, initial: Input<T>): Cell<T> {
    return new ValueCell(Boxed.of(this.#runtime.codecFor(type), initial));
  }

  /** Keeps a value beyond the end of its scope. */
  hold<V extends Value>(value: V): Handle<V> {
    return new ValueHandle(this.#runtime, value);
  }
}

/** Stores, scopes, cells and handles on any heap. A heap from `createHeap` has these methods itself. */
export function valuesOn(heap: Mutator): Values {
  return new Values(heap);
}
