import { NULL, type Null, type ObjectType, type Ref, tryAllocate } from "@catalpa/alloc";
import { Header } from "@catalpa/alloc/layout";
import { budgetedRelease } from "@catalpa/rc";
import { conservativeRoots } from "@catalpa/roots";
import { Collector } from "./collector.js";
import type { Layers } from "./layers.js";

/** Enough for V8 to compile every phase, and to optimize the kernels. */
const COLLECTIONS = 9;
const OBJECTS = 1600;
/** The short lists are evacuated, and the long ones traced in place. */
const SLICE_BYTES = 6144;
const SHORT_OBJECTS = 700;

function buildList({ space }: Layers, type: ObjectType, length: number): Ref | Null {
  let list: Ref | Null = NULL;
  for (let i = 0; i < length; i++) {
    const ref = tryAllocate(space.words, type) || (space.refill(type), tryAllocate(space.words, type));
    space.words[(ref >>> 2) + Header.Words] = list;
    list = ref;
  }
  return list;
}

/**
 * Runs a few small collections on a new heap, and leaves it empty. Otherwise V8 would compile the collector during the
 * first real pauses. A scratch heap would not do: a second instance of a closure costs the first its folded constants.
 */
export function warmUp(real: Layers): void {
  const sliceBytes = real.pacing === "sliced" ? SLICE_BYTES : Infinity;
  const strategies = {
    rcStrategy: budgetedRelease,
    rootStrategy: conservativeRoots,
    queue: real.queue.builtIn ?? real.queue,
  };
  const layers = { ...real, ...strategies, sliceBytes, background: undefined, handleHooks: {}, verify: false };
  const collector = new Collector(layers);
  const { stack, handles } = layers.roots;
  layers.space.types.borrow({ name: "Warm-up", refs: 1, words: 0 }, (type) => {
    for (let round = 0; round < COLLECTIONS; round++) {
      const list = buildList(layers, type, round % 3 === 0 ? SHORT_OBJECTS : OBJECTS);
      const handle = handles.create(list);
      if (round % 2 === 0) stack.push(list);
      collector.flip("nursery");
      while (collector.slice());
      stack.unwind(0);
      handles.release(handle);
    }
    collector.collectAll();
  });
}
