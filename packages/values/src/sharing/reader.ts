import { LayoutError, type Mutator, type ObjectType, type Ref } from "@catalpa/alloc";
import { kindOf, unwrap } from "@catalpa/pages/internal";
import { FixedHandles, createShadowStack } from "@catalpa/roots";
import { checkFunction } from "../contract/callbacks.js";
import type { Reader } from "../contract/codec.js";
import { LifetimeError } from "../contract/errors.js";
import { show } from "../contract/show.js";
import type { Plain, Type, View } from "../contract/type.js";
import type { MapCodec } from "../kinds/maps/codec.js";
import { map, sortedMap } from "../kinds/maps/type.js";
import type { MapValue } from "../kinds/maps/view.js";
import { Memory } from "../memory/memory.js";
import { Ownership } from "../owners/ownership.js";
import { HeapRuntime, runtimeOf } from "../owners/runtime.js";
import { detachByWayOf } from "../owners/scratch.js";
import { withOrder } from "../owners/sorted-store.js";
import type { Snapshot } from "../owners/store-api.js";
import { StoreSnapshot } from "../owners/store.js";
import { Version } from "../owners/version.js";
import { unpack } from "../walks/fold.js";
import { Copies, SealedMemory } from "./copies.js";
import type { SharedRoot } from "./root.js";
import { findDifference, graphOf } from "./type-graph.js";

const STACK_WORDS = 1024;

/** A value on another thread's heap. */
export interface SharedValue<T extends Type> extends Disposable {
  /** Runs `body` on the value where it lies, in a scope. Whatever would make a new value throws. */
  read<R>(body: (value: View<T>) => R): R;
  toPlain(): Plain<T>;
  /** Ends this reader's lease, and every view and snapshot that came from it. */
  release(): void;
}

/** A store's snapshot, or a map, on another thread's heap. */
export interface SharedSnapshot<K extends Type, V extends Type> extends Snapshot<K, V> {
  read<R>(body: (map: MapValue<K, V>) => R): R;
}

/** What a reader needs of the collector on its own thread. */
export interface ReaderHooks {
  /** A heap that collects, for copies of keys and of flat values. All readers that are given the same function share one, made at the first need. */
  readonly createScratchHeap: () => Mutator;
  /** Called once the types have matched. The lease stays reachable for as long as anything could read through it. */
  takeLease(): { release(): void };
}

/** A reader may not write to the heap that it reads, so it uses this one. */
interface OwnHeap {
  readonly heap: Mutator;
  readonly sealed: SealedMemory;
}

const ownHeaps = new WeakMap<ReaderHooks["createScratchHeap"], OwnHeap>();

function ownHeapOf({ createScratchHeap }: ReaderHooks): OwnHeap {
  let own = ownHeaps.get(createScratchHeap);
  if (own) return own;
  const heap = createScratchHeap();
  own = { heap, sealed: new SealedMemory(heap) };
  ownHeaps.set(createScratchHeap, own);
  return own;
}

function refuseToAllocate(): never {
  throw new LifetimeError("read-only");
}

/** The owner's memory with roots of the reader's own. No type has room, so every allocation reaches `refill`. */
function readOnlyHeap(buffer: ArrayBufferLike): Mutator & { disposed: boolean } {
  return {
    words: new Int32Array(buffer),
    stack: createShadowStack(new Int32Array(STACK_WORDS), 0, STACK_WORDS),
    handles: new FixedHandles(),
    disposed: false,
    checkRef: undefined,
    defineType: (layout): ObjectType => ({ ...layout, header: 0, slotBytes: Infinity, cursor: 0 }),
    defineGlobal: refuseToAllocate,
    collect: refuseToAllocate,
    refill: refuseToAllocate,
  };
}

class ReaderSnapshot<K extends Type, V extends Type> extends StoreSnapshot<K, V> implements SharedSnapshot<K, V> {
  readonly #value: SharedValue<Type>;

  constructor(version: Version, value: SharedValue<Type>) {
    super(version);
    this.#value = value;
  }

  read<R>(body: (map: MapValue<K, V>) => R): R {
    return unwrap(this).#value.read(body as (map: unknown) => R);
  }

  override release(): void {
    super.release();
    unwrap(this).#value.release();
  }
}

const SortedReaderSnapshot = withOrder(ReaderSnapshot, "SortedSnapshot");

/** Reads a store's snapshot, which its owner must keep alive and in place while there is a lease. */
export function openRoot<K extends Type, V extends Type>(
  root: SharedRoot,
  hooks: ReaderHooks,
  key: K,
  value: V,
): SharedSnapshot<K, V>;
/** The same for a value. */
export function openRoot<T extends Type>(root: SharedRoot, hooks: ReaderHooks, type: T): SharedValue<T>;
export function openRoot(root: SharedRoot, hooks: ReaderHooks, ...types: Type[]): unknown {
  const { buffer, shapes, type, ref } = root ?? {};
  if (kindOf(buffer) !== "SharedArrayBuffer" || !shapes || !type || !ref)
    throw new TypeError(`Expected a copy of all that describeRoot has given, but got ${show(root)}.`);
  if (typeof hooks?.createScratchHeap !== "function" || typeof hooks.takeLease !== "function")
    throw new TypeError("A reader's hooks must have the methods createScratchHeap and takeLease.");
  const heap = readOnlyHeap(buffer);
  let copies: Copies | undefined;
  const createCopies = (own: OwnHeap): Copies => new Copies(own.heap, own.sealed, runtime);
  const reader: Reader & { lease: object } = {
    copy: (codec, input, name) => detachByWayOf(runtimeOf(ownHeapOf(hooks).heap), codec, input, name),
    viewOf: (codec, plain) => (copies ??= createCopies(ownHeapOf(hooks))).viewOf(codec, plain),
    // This is never read. It keeps the lease reachable, so that its finalizer cannot run while a view can still read.
    lease: {},
  };
  const runtime = new HeapRuntime(heap, new Memory(heap, undefined, shapes), reader);
  const isSorted = type[0][0] === "sortedMap";
  const first = runtime.codecFor(types[0]);
  const codec = types.length === 1 ? first : runtime.codecFor((isSorted ? sortedMap : map)(types[0], types[1]));
  const difference = findDifference(type, graphOf(codec));
  if (difference)
    throw new LayoutError(`The token is of other types: it has ${difference[0]} where these have ${difference[1]}.`);

  const lease = (reader.lease = hooks.takeLease());
  const checked = (): Ref => (runtime.checkOpen(), ref);
  const value: SharedValue<Type> = {
    read(body) {
      checkFunction(body, "read");
      return runtime.scopes.run(() => body(codec.view(checked()) as never));
    },
    toPlain: () => unpack(codec, checked()) as never,
    release() {
      runtime.checkOpen();
      heap.disposed = true;
      lease.release();
    },
    [Symbol.dispose]: () => void (heap.disposed || value.release()),
  };
  if (types.length === 1) return value;
  const maps = codec as MapCodec;
  const ownership = new Ownership(maps.entries.tree);
  return new (isSorted ? SortedReaderSnapshot : ReaderSnapshot)(
    new Version(maps, "snapshot", maps.rootOf(ref), maps.sizeOf(ref), ownership, undefined, ref),
    value,
  );
}
