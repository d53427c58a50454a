import type { Global, Mutator, Ref } from "@catalpa/alloc";
import type { Codec, Copy, Part, Runtime } from "../contract/codec.js";
import { Value, codecOf, refOf } from "../contract/value.js";
import { compareItems, rankItem } from "../walks/compare.js";
import { hashItem, unpack } from "../walks/fold.js";
import { pack } from "../walks/pack.js";

/** A large key is compared on a heap. Where its own is full, or another thread's, it is copied to this one. */
export class Scratch {
  readonly #runtime: Runtime;
  readonly #held: Global;

  constructor(heap: Mutator, runtime: Runtime) {
    this.#runtime = runtime;
    this.#held = heap.defineGlobal();
  }

  /** The copy is valid until the next is made. */
  copy(shared: Codec, input: unknown, name: string): Copy {
    const [runtime, held] = [this.#runtime, this.#held];
    const codec = shared.twinOn(runtime);
    const copied = pack(codec, input instanceof Value ? unpack(codecOf(input), refOf(input)) : input, name) as Ref;
    held.set(copied);
    // Packing runs the user's invariants, which may make copies of their own.
    const compareWith = (item: Part): number =>
      runtime.operate(() => {
        const order = compareItems(codec, runtime.memory.keep(copied), pack(codec, unpack(shared, item), name));
        held.set(copied);
        return order;
      });
    return { hash: hashItem(codec, copied), rank: rankItem(codec, copied), compareWith };
  }
}
