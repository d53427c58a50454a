import type { Handle, Handles, Mutator, Null, Ref } from "@catalpa/alloc";
import { unwrap } from "@catalpa/pages/internal";
import type { Codec, Item, Part, Reader, Runtime } from "../contract/codec.js";
import { type CollectorHooks, hooksOf } from "../contract/collector-hooks.js";
import { Declaration } from "../contract/declaration.js";
import { LifetimeError } from "../contract/errors.js";
import { ScopeStack } from "../contract/scope-stack.js";
import { show } from "../contract/show.js";
import { Memory } from "../memory/memory.js";
import { unpack } from "../walks/fold.js";
import { detachByWayOf } from "./scratch.js";

/** All the state that typed values keep for one heap. */
export class HeapRuntime implements Runtime {
  readonly memory: Memory;
  readonly handles: Handles;
  readonly scopes: ScopeStack = new ScopeStack(this);
  readonly hooks: CollectorHooks | undefined;
  iteratorsRead: number = 0;
  readonly #heap: Mutator;
  readonly #codecs: WeakMap<Declaration, Codec> = new WeakMap();
  readonly #made: Map<unknown, unknown> = new Map();
  #scratch: Runtime | undefined;

  constructor(
    heap: Mutator,
    memory?: Memory,
    readonly reader: Reader | undefined = undefined,
  ) {
    this.#heap = heap;
    if (heap.disposed) throw new LifetimeError("disposed");
    this.hooks = memory ? undefined : hooksOf(heap);
    this.memory = memory ?? new Memory(heap, this.hooks?.moves);
    this.handles = heap.handles;
  }

  get isDisposed(): boolean {
    return this.#heap.disposed;
  }

  checkOpen(): void {
    if (this.#heap.disposed) throw new LifetimeError(this.reader ? "released" : "disposed");
  }

  codecFor(type: unknown): Codec {
    if (!(type instanceof Declaration))
      throw new TypeError(`Expected a type, such as i32 or record({…}), but got ${show(type)}.`);
    this.checkOpen();
    let codec = this.#codecs.get(type);
    if (!codec) this.#codecs.set(type, (codec = Declaration.bind(type, this)));
    codec.declaration ??= type;
    return codec;
  }

  get<T extends Ref | Null>(handle: Handle<T>): T {
    return this.handles.getUnchecked ? this.handles.getUnchecked(handle) : this.handles.get(handle);
  }

  once<T>(create: (runtime: Runtime) => T): T {
    if (!this.#made.has(create)) this.#made.set(create, create(this));
    return this.#made.get(create) as T;
  }

  unpack(codec: Codec, item: Item): unknown {
    return unpack(codec, item);
  }

  copyElsewhere(codec: Codec, input: unknown, name: string): Part | undefined {
    if (!this.hooks) return undefined;
    return detachByWayOf((this.#scratch ??= runtimeOf(this.hooks.createScratchHeap(true))), codec, input, name);
  }

  operate<T>(operation: () => T): T {
    this.checkOpen();
    return this.memory.stack.frame(operation);
  }

  release(handle: Handle): void {
    if (!this.#heap.disposed) this.handles.release(handle);
  }
}

/** Each heap's runtime. The map is weak, so it keeps no heap alive. */
const byHeap = new WeakMap<Mutator, Runtime>();

export function runtimeOf(heap: Mutator): Runtime {
  if (typeof (heap as Partial<Mutator> | undefined)?.defineType !== "function")
    throw new TypeError(`Expected a heap, such as createHeap() gives, but got ${show(heap)}.`);
  heap = unwrap(heap);
  let runtime = byHeap.get(heap);
  if (!runtime) byHeap.set(heap, (runtime = new HeapRuntime(heap)));
  return runtime;
}

/** Call it when a heap is disposed of, so that it does not keep its memory by way of its values. */
export function forgetHeap(heap: Mutator): void {
  byHeap.delete(heap);
}
