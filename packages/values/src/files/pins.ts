import type { Null, Ref } from "@catalpa/alloc";
import type { Runtime } from "../contract/codec.js";
import { OwnedHandle } from "../owners/owned-handle.js";

/** Keeps all that some versions reach where it is, with counts that say what is shared. A walk can then wait between steps. */
export class Pins {
  readonly #runtime: Runtime;
  readonly #versions: readonly OwnedHandle[];
  readonly #holds: OwnedHandle[] = [];

  constructor(runtime: Runtime, versions: readonly OwnedHandle[]) {
    this.#runtime = runtime;
    this.#versions = versions;
  }

  get isSettled(): boolean {
    return this.#holds.length > 0;
  }

  /** Takes the steps of one collection, and returns where an object of those versions has come to. */
  *settle<T extends Ref | Null>(object: T): Generator<undefined, T> {
    const { hooks } = this.#runtime;
    const pin = hooks?.createPin();
    const release = (): void => pin?.release();
    // If the save is abandoned, a finalizer ends these holds, and so the pin.
    const followed = this.#hold(object, release);
    for (const version of this.#versions) pin?.add(this.#hold(version.get(), release).check());
    pin?.add(followed.check());
    while (pin?.settleSome()) yield;
    return followed.get() as T;
  }

  release(): void {
    for (const hold of this.#holds.splice(0)) hold.release();
  }

  #hold(object: Ref | Null, onRelease: () => void): OwnedHandle {
    return this.#holds[this.#holds.push(new OwnedHandle(this.#runtime, "snapshot", object, onRelease)) - 1];
  }
}
