import type { Global, Mutator, Ref } from "@catalpa/alloc";
import type { Codec, Item } from "../codecs/codec.js";
import { type Runtime, runtimeOf } from "../lifetimes/runtime.js";
import { Value, codecOf, refOf } from "../views/value.js";
import { compareItems } from "../walks/compare.js";
import { hashItem, unpack } from "../walks/fold.js";
import { pack } from "../walks/pack.js";

/** An input, ready to be held against values of the shared heap. */
export interface Copy {
  readonly hash: number;
  /** Orders the input before or after a value there. */
  compareWith(item: Item): number;
}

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
    const codec = this.#own.runtime.codecFor(shared.declaration);
    const copied = pack(codec, input instanceof Value ? unpack(codecOf(input), refOf(input)) : input, name);
    this.#own.held.set(copied as Ref);
    return {
      hash: hashItem(codec, copied),
      compareWith: (item) => compareItems(codec, copied, pack(codec, unpack(shared, item), name)),
    };
  }
}
