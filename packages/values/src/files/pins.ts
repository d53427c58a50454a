import type { Null, Ref } from "@catalpa/alloc";
import type { Runtime } from "../contract/codec.js";
import { Hold } from "../owners/hold.js";

/** Keeps all that some versions reach where it is, with counts that say what is shared. A walk can then wait between steps. */
export class Pins {
  readonly #runtime: Runtime;
  readonly #versions: readonly Hold[];
  readonly #holds: Hold[] = [];

  constructor(runtime: Runtime, versions: readonly Hold[]) {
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
    // If the save is abandoned, a finalizer ends these holds, and so the pin.
    const followed = this.#hold(object, pin?.release);
    for (const version of this.#versions) pin?.add(this.#hold(version.get(), pin.release).check());
    pin?.add(followed.check());
    while (pin?.settleSome()) yield;
    return followed.get() as T;
  }

  release(): void {
    for (const hold of this.#holds.splice(0)) hold.release();
  }

  #hold(object: Ref | Null, onRelease?: () => void): Hold {
    return this.#holds[this.#holds.push(new Hold(this.#runtime, "snapshot", object, onRelease)) - 1];
  }
}
