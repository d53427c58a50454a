import type { Ref } from "@catalpa/alloc";
import { showAddress } from "@catalpa/alloc/internal";
import { Header } from "@catalpa/alloc/layout";
import type { PinnedRoots } from "@catalpa/young";
import type { Layers } from "../layers.js";
import { Census, NO_SLOT, fail } from "./census.js";
import { GraphCheck } from "./graph.js";
import { verifyPages } from "./pages.js";

/**
 * Checks the whole heap from its bytes, with none of the collector's loops, filters or strategies. Returns the objects
 * that the stack and the globals refer to. Give those back as `mustStay` after a collection, to catch a missed root.
 *
 * @param found What the root strategy has found, perhaps elsewhere, as on a guest's stack. It is checked too.
 */
export function verifyHeap(layers: Layers, mustStay: readonly Ref[] = [], found: PinnedRoots = []): Ref[] {
  const census = new Census(layers.space);
  verifyPages(layers, census);

  if (mustStay.length > 0) {
    const counted = new Set(layers.roots.set.counted);
    const missed = mustStay.find((ref) => !counted.has(ref));
    if (missed !== undefined) fail(`the object at ${showAddress(missed)} was on the stack but was not taken as a root`);
  }

  const onStack: Ref[] = [];
  const { candidates } = layers.roots;
  for (let i = 0; i < candidates.length; i++) {
    const word = candidates.at(i);
    if (census.slotOf(word) !== NO_SLOT && census.tagOf(word) !== Header.Queued) onStack.push(word as Ref);
  }
  new GraphCheck(layers, census).run([
    ...onStack,
    ...Array.from({ length: found.length }, (_, i) => found.at(i) as Ref),
  ]);
  return onStack;
}
