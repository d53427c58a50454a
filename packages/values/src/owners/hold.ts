import type { Handle, Null, Ref } from "@catalpa/alloc";
import { type Finalizers, createFinalizers } from "@catalpa/pages/internal";
import type { Runtime } from "../contract/codec.js";
import { LifetimeError } from "../contract/errors.js";

/** The owners of one heap that V8 has collected before they were released. */
interface Forgotten {
  count: number;
  readonly finalizers: Finalizers<Handle>;
}

export function forgottenOn(runtime: Runtime): Forgotten {
  const release = (handle: Handle): void => {
    forgotten.count++;
    runtime.release(handle);
  };
  const forgotten = { count: 0, finalizers: createFinalizers(release) };
  return forgotten;
}

/**
 * The one owner of a raw handle, which is what a store, snapshot, cell or handle keeps. Raw handles are reused, so this
 * is where use after release is caught.
 */
export class Hold<T extends Ref | Null = Ref | Null> {
  #handle: Handle<T> | undefined;

  /** It may collect. */
  constructor(
    readonly runtime: Runtime,
    ref: T,
  ) {
    runtime.checkOpen();
    this.#handle = runtime.handles.create(ref);
    runtime.once(forgottenOn).finalizers.register(this, this.#handle, this);
  }

  get isReleased(): boolean {
    return this.#handle === undefined;
  }

  get(): T {
    return this.runtime.handles.get(this.check());
  }

  set(ref: T): void {
    const handle = this.check();
    try {
      this.runtime.handles.set(handle, ref);
    } catch (error) {
      // A listener may have released it.
      this.check();
      throw error;
    }
  }

  release(): void {
    if (this.#handle === undefined) throw new LifetimeError("released");
    this.runtime.release(this.#handle);
    this.#handle = undefined;
    this.runtime.once(forgottenOn).finalizers.unregister(this);
  }

  check(): Handle<T> {
    this.runtime.checkOpen();
    if (this.#handle === undefined) throw new LifetimeError("released");
    return this.#handle;
  }
}
