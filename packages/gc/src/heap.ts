import type { Engine, Global, Handles, Mutator, Null, ObjectType, Ref, ShadowStack, TypeLayout } from "@catalpa/alloc";
import type { SpacePlacement } from "@catalpa/alloc/internal";
import type { Backing } from "@catalpa/pages";
import { KiB, show } from "@catalpa/pages/checks";
import { createFinalizers, keepFromProxies, markOriginal, unwrap } from "@catalpa/pages/internal";
import { checkBudget } from "@catalpa/rc/internal";
import {
  type Cell,
  type Handle,
  type Input,
  type Scope,
  type Shareable,
  type Snapshots,
  type SortedStore,
  type Store,
  type Type,
  type Value,
  type Versioned,
  valuesOn,
} from "@catalpa/values";
import { type CollectorHooks, forgetHeap } from "@catalpa/values/collector";
import { Collector } from "./collector.js";
import { DETACHED, HeapStateError, isDetached } from "./errors.js";
import type { CollectionListener, PauseListener } from "./events.js";
import { HeapHosting, type Hosting } from "./hosting/hosting.js";
import { type HeapOptions, type Pacing, readHeapOptions } from "./options.js";
import { type PageMap, mapPages } from "./page-map.js";
import { share } from "./values/sharing/share.js";
import type { Lease, ShareOptions } from "./values/sharing/token.js";
import { type HeapStats, statsOf } from "./stats.js";
import { ValueHooks } from "./values/hooks.js";

const DEFAULT_IDLE_BYTES = 256 * KiB;
const SCRATCH_NURSERY_BYTES = 256 * KiB;
const NO_WORDS = new Int32Array(0);

/** Ends the worker of a heap that was never disposed of, which would otherwise keep its memory. */
const abandoned = createFinalizers((worker: { close(): void }) => worker.close());

/** The main options of a heap, with the defaults filled in. */
export interface HeapSettings {
  /** The most, if the nursery's size is left to the heap. `stats()` has its present size. */
  readonly nurseryBytes: number;
  readonly pacing: Pacing;
  /** Absent with `pacing: "none"`. */
  readonly sliceBytes?: number;
  readonly pageBytes: number;
  readonly maxHeapBytes: number;
  /** The strategies' names. */
  readonly rc: string;
  readonly roots: string;
  readonly engine: Engine;
  readonly backing: Backing;
  readonly verify: boolean;
  readonly stress: number;
}

/** Throws if the heap has been disposed of. */
let collectorOf: (heap: Heap) => Collector;
let valueHooksOf: (heap: Heap) => ValueHooks;

/** A collected heap of immutable, acyclic objects. Make one with {@link createHeap}. */
export class Heap implements Mutator {
  readonly settings: HeapSettings;
  #collector: Collector | undefined;
  /** Empty once the heap has been disposed of, or its memory detached. */
  #words: Int32Array = NO_WORDS;
  /** Until the heap is first used, the options by which it can be made again. */
  #unused: HeapOptions | undefined;
  #hosting: Hosting | undefined;
  #valueHooks: ValueHooks | undefined;

  static {
    collectorOf = (proxy): Collector => {
      const heap = #collector in proxy ? proxy : unwrap(proxy);
      if (!heap.#collector) throw new HeapStateError("The heap has been disposed of.");
      if (isDetached(heap.#collector.space.words)) throw new HeapStateError(DETACHED);
      heap.#unused = undefined;
      return heap.#collector;
    };
    valueHooksOf = (proxy): ValueHooks => {
      const collector = collectorOf(proxy);
      return (unwrap(proxy).#valueHooks ??= new ValueHooks(collector, createScratchHeap));
    };
    keepFromProxies(this, "Heap");
  }

  /** @internal */
  constructor(options: HeapOptions, placement?: SpacePlacement) {
    markOriginal(this);
    this.#unused = readHeapOptions(options);
    const { space, tracer, settings } = this.#start(this.#unused, placement);
    const { pacing, sliceBytes, rcStrategy, rootStrategy, verify, stress } = settings;
    this.settings = Object.freeze({
      nurseryBytes: space.nursery.bytes,
      pacing,
      ...(pacing === "sliced" && { sliceBytes }),
      pageBytes: space.pages.table.pageBytes,
      maxHeapBytes: space.pages.maxHeapBytes,
      rc: rcStrategy.name,
      roots: rootStrategy.name,
      engine: tracer.engine,
      backing: space.pages.memory.backing,
      verify,
      stress,
    });
  }

  get words(): Int32Array {
    return collectorOf(this).space.words;
  }

  /**
   * The memory that `words` is a view of, for a WebAssembly module to import. A resizable backing has none. A module that
   * is not compiled for a shared memory needs `backing: "wasm"`, or a `baseAddress`, or this to be the heap's first use.
   */
  get memory(): WebAssembly.Memory | undefined {
    const heap = unwrap(this);
    const { memory } = (heap.#collector ?? collectorOf(heap)).space.pages;
    if (heap.#unused && memory.isShared && memory.backing === "wasm") {
      heap.#start({ ...heap.#unused, backing: "wasm", maxHeapBytes: heap.settings.maxHeapBytes });
    }
    return collectorOf(heap).space.pages.memory.wasm;
  }

  get stack(): ShadowStack {
    return collectorOf(this).roots.stack;
  }

  get handles(): Handles {
    return collectorOf(this).handles;
  }

  /** @internal */
  get slotWriter(): Mutator["slotWriter"] {
    return collectorOf(this).roots.slots;
  }

  /** @internal */
  get collectorHooks(): CollectorHooks {
    return valueHooksOf(this);
  }

  /** @internal */
  get hosting(): Hosting {
    const heap = unwrap(this);
    return (heap.#hosting ??= new HeapHosting(() => collectorOf(heap)));
  }

  get checkRef(): Mutator["checkRef"] {
    if (this.settings.stress === 0) return undefined;
    return (ref: number, what: string): ObjectType => collectorOf(this).space.checkRef(ref, what);
  }

  get disposed(): boolean {
    return isDetached((#words in this ? this : unwrap(this as Heap)).#words);
  }

  defineType(layout: TypeLayout): ObjectType {
    return collectorOf(this).space.types.define(layout);
  }

  defineGlobal<T extends Ref | Null = Ref | Null>(): Global<T> {
    return collectorOf(this).roots.globals.define<T>();
  }

  /** The type of the object that starts at `address`, if one does. Any number may be asked about. */
  typeOf(address: number): ObjectType | undefined {
    const { space } = collectorOf(this);
    if (typeof address === "bigint" || typeof address === "symbol" || Object(address) === address)
      throw new TypeError(`typeOf takes an address, but got ${show(address)}.`);
    return address !== 0 && space.objectAt(address | 0) === address
      ? space.types.ofHeader(space.words[address >>> 2])
      : undefined;
  }

  refill(type: ObjectType): void {
    collectorOf(this).refill(type);
  }

  /** A store that is used like a `Map`: plain values in, and plain values out. */
  store<K extends Type, V extends Type>(
    key: K,
    value: V,
    entries?: Iterable<readonly [Input<K>, Input<V>]>,
  ): Store<K, V> {
    return valuesOn(this).store(key, value, entries);
  }

  /** A store in the order of its keys, with ranges. */
  sortedStore<K extends Type, V extends Type>(
    key: K,
    value: V,
    entries?: Iterable<readonly [Input<K>, Input<V>]>,
  ): SortedStore<K, V> {
    return valuesOn(this).sortedStore(key, value, entries);
  }

  /** Runs `writes`, and if it throws, undoes all that it did to every store and cell of this heap. Batches may nest. */
  batch<R>(writes: () => R): R {
    return valuesOn(this).batch(writes);
  }

  /** A snapshot of each of some stores and cells, in their order. They are released together. */
  snapshot<const Sources extends readonly Versioned[]>(sources: Sources): Snapshots<Sources> {
    return valuesOn(this).snapshot(sources);
  }

  /** Opens a scope in which values are used in place, for `using` or a later `end()`. It also ends at the first `await`. */
  scope(): Scope;
  /** Runs `body` in a scope. A value that it returns passes to the scope around it. */
  scope<R>(body: (scope: Scope) => R): R;
  scope<R>(body?: (scope: Scope) => R): Scope | R {
    return valuesOn(this).scope(body as (scope: Scope) => R);
  }

  /** A variable that holds one value. */
  cell<T extends Type>(type: T, initial: Input<T>): Cell<T> {
    return valuesOn(this).cell(type, initial);
  }

  /** Keeps a value beyond the end of its scope. */
  hold<V extends Value>(value: V): Handle<V> {
    return valuesOn(this).hold(value);
  }

  /**
   * Lets other threads read a value, or a store as it is now, with no copy. It costs one collection. Send the
   * lease's token to a worker, which passes it to `openShared`. The heap must have `backing: "shared"`.
   */
  share(subject: Shareable, options: ShareOptions = {}): Lease {
    return share(this, this.settings.backing, valueHooksOf(this).leases, subject, options);
  }

  /** Runs one collection to its end, in one pause: it empties the nursery, and releases as much as the RC strategy wants to. */
  collect(): void {
    collectorOf(this).core.collect();
  }

  /** Collects and releases all garbage. This pause is as long as the garbage is large. */
  collectAll(): void {
    collectorOf(this).core.collectAll();
  }

  /**
   * Collects all garbage, and moves the objects of sparse pages together, however long that takes. What the stack, a global
   * or a lease holds stays where it is. A resizable backing then gives its empty pages back to the system.
   */
  compact(): void {
    collectorOf(this).core.compact();
  }

  /**
   * For idle time: one step of about `budgetBytes` towards what `collectAll` does. Returns whether there is another. Like an
   * allocation, it may move or free what is not rooted.
   */
  collectSome(budgetBytes: number = DEFAULT_IDLE_BYTES): boolean {
    return Boolean(collectorOf(this).core.collectSome(checkBudget(budgetBytes)));
  }

  /**
   * For idle time: does about `budgetBytes` of the work that is waiting. That is the rest of a sliced collection, and
   * then the garbage that collections have left. It moves nothing, so no reference goes stale. Returns whether more is waiting.
   */
  releaseSome(budgetBytes: number = DEFAULT_IDLE_BYTES): boolean {
    return Boolean(collectorOf(this).core.releaseSome(checkBudget(budgetBytes)));
  }

  stats(): HeapStats {
    const { compaction, leases } = valueHooksOf(this);
    const { forgottenHandles } = valuesOn(this);
    return { ...statsOf(collectorOf(this), compaction), leases: leases.count, forgottenHandles };
  }

  pageMap(): PageMap {
    return mapPages(collectorOf(this).space);
  }

  /** Calls `listener` when a collection has ended, until the returned function is called. It must not allocate on this heap. */
  onCollection(listener: CollectionListener): () => void {
    return collectorOf(this).reporter.collectionListeners.add(listener);
  }

  /** The same after each pause, of which a sliced collection has many. */
  onPause(listener: PauseListener): () => void {
    return collectorOf(this).reporter.pauseListeners.add(listener);
  }

  /** Checks the whole heap, and throws a `VerificationError` that names the first thing wrong with it. */
  verify(): void {
    collectorOf(this).verify();
  }

  /**
   * Ends the heap: its methods and its constructors throw from now on. A resizable backing is returned to the system at
   * once, and a `WebAssembly.Memory` when V8 finds the last constructor, accessor or view of it unreachable.
   */
  dispose(): void {
    const heap = unwrap(this);
    heap.#collector?.dispose();
    heap.#valueHooks?.leases.closeAll();
    heap.#collector = heap.#valueHooks = undefined;
    heap.#words = NO_WORDS;
    forgetHeap(heap);
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  #start(options: HeapOptions, placement?: SpacePlacement): Collector {
    const collector = new Collector(options, placement);
    this.#words = collector.space.words;
    if (collector.background) abandoned.register(this, collector.background);
    return (this.#collector = collector);
  }
}

/** A heap for keys that cannot be put on the heap in which they are looked up, or for a file on its way to other types. */
export function createScratchHeap(maxHeapBytes?: number): Heap {
  return new Heap(maxHeapBytes === undefined ? { nurseryBytes: SCRATCH_NURSERY_BYTES } : { maxHeapBytes });
}

/** Makes a heap. Throws an `OptionError` that names a wrong option. */
export function createHeap(options: HeapOptions = {}): Heap {
  return new Heap(options);
}
