import type { Mutator, ObjectType, Ref } from "@catalpa/alloc";
import type { Codec, Runtime } from "../contract/codec.js";
import { LifetimeError } from "../contract/errors.js";
import { Memory } from "../memory/memory.js";
import { HeapRuntime } from "../owners/runtime.js";
import { pack } from "../walks/pack.js";

/** Allocates only for a copy, so that an edit of its view is refused as that of any shared value is. */
export class SealedMemory extends Memory {
  isCopying: boolean = false;

  override allocate(type: ObjectType): Ref {
    if (!this.isCopying) throw new LifetimeError("read-only");
    return super.allocate(type);
  }
}

/** Copies of one reader's flat values, on a heap of the reader's own. Their views end with its scopes and its lease. */
export class Copies extends HeapRuntime {
  readonly #sealed: SealedMemory;
  readonly #shared: Runtime;

  constructor(heap: Mutator, sealed: SealedMemory, shared: Runtime) {
    super(heap, sealed, shared.reader);
    this.#sealed = sealed;
    this.#shared = shared;
  }

  override get isDisposed(): boolean {
    return this.#shared.isDisposed;
  }

  override checkOpen(): void {
    this.#shared.checkOpen();
  }

  viewOf(shared: Codec, plain: unknown): unknown {
    const outer = this.#shared.scopes.current;
    if (!outer.onEnd) {
      const scope = this.scopes.open();
      outer.onEnd = (): void => this.scopes.end(scope, outer.ended);
    }
    const codec = shared.twinOn(this);
    this.#sealed.isCopying = true;
    try {
      return codec.view(pack(codec, plain, "value"));
    } finally {
      this.#sealed.isCopying = false;
    }
  }
}
