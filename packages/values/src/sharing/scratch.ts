import type { Global, Mutator, Ref } from "@catalpa/alloc";
import type { Codec, Copy, Item, Runtime } from "../contract/codec.js";
import { Value, codecOf, refOf } from "../contract/value.js";
import { runtimeOf } from "../owners/runtime.js";
import { compareItems } from "../walks/compare.js";
import { hashItem, unpack } from "../walks/fold.js";
import { pack } from "../walks/pack.js";

/** A key with parts is hashed and compared on a heap. A reader may not write to the one it reads, so it uses this one. */
export class Scratch {
  readonly #createHeap: () => Mutator;
  #own: { readonly runtime: Runtime; readonly held: Global } | undefined;

  constructor(createHeap: () => Mutator) {
    this.#createHeap = createHeap;
  }

  /** The copy is valid until the next is made. */
  copy(shared: Codec, input: unknown, name: string): Copy {
    if (!this.#own) {
      const heap = this.#createHeap();
      this.#own = { runtime: runtimeOf(heap), held: heap.defineGlobal() };
    }
    const { runtime, held } = this.#own;
    const codec = shared.twinOn(runtime);
    const copied = pack(codec, input instanceof Value ? unpack(codecOf(input), refOf(input)) : input, name) as Ref;
    held.set(copied);
    // Packing runs the user's invariants, which may make copies of their own.
    const compareWith = (item: Item): number =>
      runtime.operate(() => {
        const order = compareItems(codec, runtime.memory.keep(copied), pack(codec, unpack(shared, item), name));
        held.set(copied);
        return order;
      });
    return { hash: hashItem(codec, copied), compareWith };
  }
}
