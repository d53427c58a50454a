import type { Core } from "./core.generated.js";
import type { Ref } from "./mutator.js";

/**
 * The reference counts of old objects. A count is the object's references from old objects, plus its counted handles,
 * plus one if it was a root at the last collection. It is exact however large.
 */
export class Counts {
  readonly #core: Core;

  /** @internal */
  constructor(core: Core) {
    this.#core = core;
  }

  of(ref: Ref): number {
    return this.#core.referenceCountOf(ref);
  }

  increment(ref: Ref): void {
    this.#core.increment(ref);
  }

  /** Returns whether that was the last reference. */
  decrement(ref: Ref): boolean {
    return this.#core.decrement(ref);
  }
}
