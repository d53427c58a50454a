import { HeapExhaustedError, InvalidReferenceError, NULL, type Null, type Ref, type Space } from "@catalpa/alloc";
import { Weak } from "@catalpa/alloc/layout";
import { show } from "@catalpa/pages/checks";
import type { Core } from "./core.generated.js";

/** The core reports the death only of an object whose handle has a finalizer, and takes any number but 0 for one. */
const HAS_FINALIZER = 1;

/** Handles that keep nothing alive. Their objects stay in place. None of these methods collects. */
export interface WeakRoots {
  /** A new weak handle, which is never 0. */
  create(ref: Ref): number;
  /** The object, or null if it has died. It then lives until the next flip, so root it before that if you need it. */
  get(handle: number): Ref | Null;
  /** A handle whose object has been freed, each once, or else 0. It is still to be released. */
  takeDead(): number;
  release(handle: number): void;
}

function noRoom(): never {
  throw new HeapExhaustedError("There is no page left for a weak handle.");
}

export function createWeakRoots(space: Space, core: Core): WeakRoots {
  const read = (weak: number, field: Weak): number => space.words[(weak >>> 2) + field];
  const checked = (handle: number): number => {
    const weak = Number.isInteger(handle) ? core.weakAt(handle) : 0;
    if (weak === 0)
      throw new InvalidReferenceError(`${show(handle)} is not a weak handle of this heap, or has been released.`);
    return weak;
  };
  return {
    create(ref) {
      space.checkRef(ref, "The value for a weak handle");
      return core.createWeak(ref, HAS_FINALIZER, 0) || noRoom();
    },
    get(handle) {
      const weak = checked(handle);
      const ref = read(weak, Weak.Object) as Ref | Null;
      if (core.isWeakHeld(weak)) return ref;
      if (space.core.hasDied(ref)) return NULL;
      return core.holdWeak(weak) ? ref : noRoom();
    },
    takeDead() {
      const weak = core.takeDueWeak();
      return weak && read(weak, Weak.Number);
    },
    release: (handle) => core.releaseWeak(checked(handle)),
  };
}
