import type { Handle, Null, Ref } from "@catalpa/alloc";
import type { Runtime } from "../contract/codec.js";
import { LifetimeError } from "../contract/errors.js";
import { type Held, type Holdings, type OwnerKind, holdingsOn } from "./holdings.js";

/**
 * The one owner of a raw handle, which is what a store, snapshot, cell or handle keeps. Raw handles are reused, so this
 * is where use after release is caught.
 */
export class OwnedHandle<T extends Ref | Null = Ref | Null> {
  readonly held: Held;
  readonly #holdings: Holdings;

  /**
   * It may collect.
   * @param onRelease Called once, when the object is let go or could not be held.
   */
  constructor(
    readonly runtime: Runtime,
    kind: OwnerKind,
    ref: T,
    onRelease?: () => void,
  ) {
    try {
      runtime.checkOpen();
      this.#holdings = runtime.once(holdingsOn);
      this.held = this.#holdings.add(this, kind, runtime.handles.create(ref), onRelease);
    } catch (error) {
      onRelease?.();
      throw error;
    }
  }

  get isReleased(): boolean {
    return this.held.isReleased;
  }

  get(): T {
    return this.runtime.get(this.check());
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

  /** Exchanges the objects of two that are not released. It never collects. */
  swap(other: OwnedHandle<T>): void {
    [this.held.handle, other.held.handle] = [other.held.handle, this.held.handle];
  }

  release(): void {
    if (this.held.isReleased) throw new LifetimeError("released");
    this.#holdings.release(this.held);
  }

  check(): Handle<T> {
    this.runtime.checkOpen();
    if (this.held.isReleased) throw new LifetimeError("released");
    return this.held.handle as Handle<T>;
  }
}
