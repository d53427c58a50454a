import type { Ref } from "@catalpa/alloc";
import { showAddress } from "@catalpa/alloc/internal";
import { Header } from "@catalpa/alloc/layout";
import type { PinnedRoots } from "@catalpa/young";
import type { Layers } from "../layers.js";
import { Census, NO_SLOT, fail } from "./census.js";
import { GraphCheck } from "./graph.js";
import { verifyPages } from "./pages.js";

/**
 * Checks the whole heap from its bytes, with none of the collector's loops, filters or strategies. It may be in the
 * middle of a sliced collection.
 *
 * @param found At a flip, what the root strategy has found. It must include what the stack and the globals refer to, and
 * may have more, as from a guest's stack.
 */
export function verifyHeap(layers: Layers, found?: PinnedRoots): void {
  const census = new Census(layers.space);
  verifyPages(layers, census);

  const present = new Set(Array.from({ length: found?.length ?? 0 }, (_, i) => found?.at(i) as Ref));
  const { candidates } = layers.roots;
  for (let i = 0; i < candidates.length; i++) {
    const word = candidates.at(i) as Ref;
    if (census.slotOf(word) === NO_SLOT || census.tagOf(word) === Header.Queued) continue;
    if (found && !present.has(word))
      fail(`the object at ${showAddress(word)} was on the stack but was not taken as a root`);
    present.add(word);
  }
  new GraphCheck(layers, census).run(present);
}
