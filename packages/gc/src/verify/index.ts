import type { Ref } from "@catalpa/alloc";
import { showAddress } from "@catalpa/alloc/internal";
import { Header } from "@catalpa/alloc/layout";
import { checkArgument } from "@catalpa/pages/internal";
import { Census, type ComposedLayers, NO_SLOT, fail } from "./census.js";
import { GraphCheck } from "./graph.js";
import { verifyPages } from "./pages.js";
import { RootReading } from "./roots.js";

/**
 * Checks the whole heap from its bytes, with none of the collector's loops, filters or strategies. It may be in the
 * middle of a sliced collection.
 *
 * @param isAtFlip Whether the roots have just been scanned. They must include what the stack and the globals refer to.
 * @param hasStackMaps Whether the strategy knows better than the verifier which words are references.
 */
export function verifyHeap(layers: ComposedLayers, isAtFlip: boolean = false, hasStackMaps: boolean = false): void {
  const census = new Census(layers.space);
  verifyPages(layers, census);

  const roots = new RootReading(layers);
  const present = new Set(isAtFlip ? roots.scanned : roots.newWeak);
  const { candidates } = layers.roots;
  for (let i = 0; i < candidates.length; i++) {
    // A word that points into an object is a root too. Between flips, one that only seems to may point into anything.
    const word = (isAtFlip ? census.startOfSlot(candidates.at(i)) : candidates.at(i)) as Ref;
    if (census.slotOf(word) === NO_SLOT || census.tagOf(word) === Header.Queued) continue;
    if (isAtFlip && hasStackMaps) continue;
    if (isAtFlip && !present.has(word))
      fail(`the object at ${showAddress(word)} was on the stack but was not taken as a root`);
    present.add(word);
  }
  new GraphCheck(layers, census, roots).run(present);
}

/** What `heap.verify()` does, for a collector that is composed from the layers. Call it between collections. */
export function verifyLayers(layers: ComposedLayers): void {
  checkArgument("verifyLayers", "a collector's layers", layers, "space");
  verifyHeap(layers);
}
