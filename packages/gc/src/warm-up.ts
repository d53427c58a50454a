import { NULL, type Null, type ObjectType, type Ref, type Space, tryAllocate } from "@catalpa/alloc";
import { Header } from "@catalpa/alloc/layout";
import type { Roots } from "@catalpa/roots";
import type { Core } from "./core.generated.js";
import { Cause } from "./layout.js";

/** Enough for V8 to compile every phase, and to optimize the hot loops. */
const COLLECTIONS = 9;
const OBJECTS = 1600;
/** The short lists are evacuated, and the long ones traced in place. */
export const WARM_UP_SLICE_BYTES: number = 6144;
const SHORT_OBJECTS = 700;

function buildList(space: Space, type: ObjectType, length: number): Ref | Null {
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
export function warmUp(core: Core, space: Space, { stack, core: roots }: Roots): void {
  space.types.borrow({ name: "Warm-up", refs: 1, words: 0 }, (type) => {
    for (let round = 0; round < COLLECTIONS; round++) {
      core.refill(space.types.numberOf(type));
      const list = buildList(space, type, round % 3 === 0 ? SHORT_OBJECTS : OBJECTS);
      const handle = roots.createHandle(list);
      if (round % 2 === 0) stack.push(list);
      core.flipPause(Cause.Nursery);
      while (core.slicePause(WARM_UP_SLICE_BYTES));
      stack.unwind(0);
      roots.releaseHandle(handle);
    }
    core.collectAll();
  });
}
