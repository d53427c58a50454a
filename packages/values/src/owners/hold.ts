import type { Handle, Null, Ref } from "@catalpa/alloc";
import { type Finalizers, createFinalizers } from "@catalpa/pages/internal";
import type { Runtime } from "../contract/codec.js";
import { LifetimeError } from "../contract/errors.js";

/** What there is to let go of. It does not refer to its owner, so a finalizer can have it. */
interface Held {
  handle: Handle;
  readonly onRelease: (() => void) | undefined;
}

/** The owners of one heap that V8 has collected before they were released. */
interface Forgotten {
  count: number;
  readonly finalizers: Finalizers<Held>;
}

export function forgottenOn(runtime: Runtime): Forgotten {
  const release = ({ handle, onRelease }: Held): void => {
    forgotten.count++;
    runtime.release(handle);
    onRelease?.();
  };
  const forgotten = { count: 0, finalizers: createFinalizers(release) };
  return forgotten;
}

/**
 * The one owner of a raw handle, which is what a store, snapshot, cell or handle keeps. Raw handles are reused, so this
 * is where use after release is caught.
 */
export class Hold<T extends Ref | Null = Ref | Null> {
  #held: Held | undefined;

  /**
   * It may collect.
   * @param onRelease Called once, when the object is let go or could not be held.
   */
  constructor(
    readonly runtime: Runtime,
    ref: T,
    onRelease?: () => void,
  ) {
    try {
      runtime.checkOpen();
      this.#held = { handle: runtime.handles.create(ref), onRelease };
    } catch (error) {
      onRelease?.();
      throw error;
    }
    runtime.once(forgottenOn).finalizers.register(this, this.#held, this);
  }

  get isReleased(): boolean {
    return this.#held === undefined;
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
  swap(other: Hold<T>): void {
    const [own, others] = [this.#held as Held, other.#held as Held];
    [own.handle, others.handle] = [others.handle, own.handle];
  }

  release(): void {
    const held = this.#held;
    if (held === undefined) throw new LifetimeError("released");
    this.runtime.release(held.handle);
    this.#held = undefined;
    this.runtime.once(forgottenOn).finalizers.unregister(this);
    held.onRelease?.();
  }

  check(): Handle<T> {
    this.runtime.checkOpen();
    if (this.#held === undefined) throw new LifetimeError("released");
    return this.#held.handle as Handle<T>;
  }
}
