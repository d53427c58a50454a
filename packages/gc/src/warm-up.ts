import { NULL, type Null, type ObjectType, type Ref, tryAllocate } from "@catalpa/alloc";
import { Header } from "@catalpa/alloc/layout";
import { budgetedRelease } from "@catalpa/rc";
import { conservativeRoots } from "@catalpa/roots";
import { Collector } from "./collector.js";
import type { Layers } from "./layers.js";

/** Enough for V8 to compile every phase, and to optimize the kernels. */
const COLLECTIONS = 40;
const OBJECTS = 400;

function buildList({ space }: Layers, collector: Collector, type: ObjectType): Ref | Null {
  let list: Ref | Null = NULL;
  for (let i = 0; i < OBJECTS; i++) {
    let ref = tryAllocate(space.words, type);
    if (ref === NULL) {
      collector.refill(type);
      ref = tryAllocate(space.words, type);
    }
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
  const layers = { ...real, rcStrategy: budgetedRelease, rootStrategy: conservativeRoots, verify: false };
  const collector = new Collector(() => layers);
  const { stack, handles } = layers.roots;
  layers.space.types.borrow({ name: "Warm-up", refs: 1, words: 0 }, (type) => {
    for (let round = 0; round < COLLECTIONS; round++) {
      const list = buildList(layers, collector, type);
      const handle = handles.create(list);
      if (round % 2 === 0) stack.push(list);
      collector.collect("collect");
      stack.unwind(0);
      handles.release(handle);
    }
    collector.collect("collectAll", () => false);
  });
}
