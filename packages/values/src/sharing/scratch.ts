import type { Global, Mutator, Ref } from "@catalpa/alloc";
import type { Codec, Copy, Part, Runtime } from "../contract/codec.js";
import { Value, codecOf, refOf } from "../contract/value.js";
import { runtimeOf } from "../owners/runtime.js";
import { compareItems, rankItem } from "../walks/compare.js";
import { hashItem, unpack } from "../walks/fold.js";
import { pack } from "../walks/pack.js";
import { Copies, SealedMemory } from "./copies.js";

interface Own {
  readonly heap: Mutator;
  readonly held: Global;
  readonly sealed: SealedMemory;
}

/** A large key is compared, and a flat value viewed, on a heap. A reader may not write to the one it reads, so it uses this one. */
export class Scratch {
  readonly #createHeap: () => Mutator;
  #own: Own | undefined;

  constructor(createHeap: () => Mutator) {
    this.#createHeap = createHeap;
  }

  /** The copy is valid until the next is made. */
  copy(shared: Codec, input: unknown, name: string): Copy {
    const { heap, held } = this.#open();
    const runtime = runtimeOf(heap);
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

  /** Where one reader keeps the copies that its views of flat values need. */
  copiesFor(shared: Runtime): Copies {
    const { heap, sealed } = this.#open();
    return new Copies(heap, sealed, shared);
  }

  #open(): Own {
    if (this.#own) return this.#own;
    const heap = this.#createHeap();
    return (this.#own = { heap, held: heap.defineGlobal(), sealed: new SealedMemory(heap) });
  }
}
