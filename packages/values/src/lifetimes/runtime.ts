import type { Handle, Handles, Mutator } from "@catalpa/alloc";
import { type Finalizers, createFinalizers, show, unwrap } from "@catalpa/pages/internal";
import type { Codec } from "../codecs/codec.js";
import { LifetimeError } from "../errors.js";
import { Memory } from "../memory.js";
import type { RawCollections } from "../raw/collections.js";
import type { Scratch } from "../sharing/scratch.js";
import { KeyTree } from "../trees/key-tree.js";
import { Rope } from "../trees/rope.js";
import { Ballast } from "./ballast.js";
import { Declaration } from "../types/declaration.js";
import { ScopeStack } from "./scope-stack.js";

/** All the state that typed values keep for one heap. */
export class Runtime {
  readonly memory: Memory;
  readonly handles: Handles;
  readonly rope: Rope;
  readonly keyTree: KeyTree;
  readonly ballast: Ballast;
  readonly scopes: ScopeStack = new ScopeStack(this);
  /** Releases the handle of an owner that V8 has collected. */
  readonly finalizers: Finalizers<Handle>;
  forgottenHandles: number = 0;
  nextCodecId: number = 0;
  rawCollections: RawCollections | undefined;
  readonly #heap: Mutator;
  readonly #codecs: WeakMap<Declaration, Codec> = new WeakMap();

  /** @param reader Present where the heap is another thread's. Whatever can read reaches the runtime, and so the lease. */
  constructor(
    heap: Mutator,
    memory?: Memory,
    readonly reader?: { readonly scratch: Scratch; readonly lease: object },
  ) {
    this.#heap = heap;
    this.checkOpen();
    this.memory = memory ?? new Memory(heap);
    this.handles = heap.handles;
    this.rope = new Rope(this.memory);
    this.keyTree = new KeyTree(this.memory);
    this.ballast = new Ballast(this);
    this.finalizers = createFinalizers((handle: Handle): void => {
      this.forgottenHandles++;
      this.release(handle);
    });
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

  /** Runs an operation that pins objects, and unpins them however it ends. */
  operate<T>(operation: () => T): T {
    this.checkOpen();
    return this.memory.stack.frame(operation);
  }

  /** Releases a handle, unless the whole heap has gone. */
  release(handle: Handle): void {
    if (!this.#heap.disposed) this.handles.release(handle);
  }
}

/** It holds no heap alive, and no heap sees another through it. */
const byHeap = new WeakMap<Mutator, Runtime>();

export function runtimeOf(heap: Mutator): Runtime {
  heap = unwrap(heap);
  let runtime = byHeap.get(heap);
  if (!runtime) byHeap.set(heap, (runtime = new Runtime(heap)));
  return runtime;
}
