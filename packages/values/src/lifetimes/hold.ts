import type { Handle, Null, Ref } from "@catalpa/alloc";
import { LifetimeError } from "../errors.js";
import type { Runtime } from "./runtime.js";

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
    runtime.finalizers.register(this, this.#handle, this);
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
    this.runtime.finalizers.unregister(this);
  }

  check(): Handle<T> {
    this.runtime.checkOpen();
    if (this.#handle === undefined) throw new LifetimeError("released");
    return this.#handle;
  }
}
