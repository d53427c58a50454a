import type { Global, Mutator, Ref } from "@catalpa/alloc";
import type { Codec, Item } from "../codecs/codec.js";
import { ListCodec } from "../codecs/lists.js";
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

/** The same type on another heap. Only the lists inside JSON have no declaration. */
function twinOf(codec: Codec, runtime: Runtime): Codec {
  return codec instanceof ListCodec
    ? ListCodec.of(twinOf(codec.element, runtime))
    : runtime.codecFor(codec.declaration);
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
    const { runtime, held } = this.#own;
    const codec = twinOf(shared, runtime);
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
