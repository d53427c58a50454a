import type { RootStrategy } from "@catalpa/gc";

/**
 * A frame ends in its map, which says which of its slots hold references that are still needed. A map is odd, and no reference is.
 *
 * ```
 *  slot 0 │ slot 1 │ … │ map            map:  31 … 6: a bit for each slot │ 5 … 1: the frame's size │ 0: set
 * ```
 */
enum StackMap {
  Mark = 1,
  SizeShift = 1,
  SizeMask = 31,
  SlotsShift = 6,
  MaxSlots = 26,
}

/** The map of a frame of so many slots. A compiler makes one for each call that may collect. */
export function stackMap(size: number, references: readonly number[]): number {
  if (size > StackMap.MaxSlots) throw new RangeError(`A frame can have ${StackMap.MaxSlots} slots, not ${size}.`);
  const bits = references.reduce((sum, slot) => sum | (1 << slot), 0);
  return (bits << StackMap.SlotsShift) | (size << StackMap.SizeShift) | StackMap.Mark;
}

/** Walks down from the top. A word outside any frame is a global's or a library's, and so a reference or null. */
const stackMaps: RootStrategy = {
  name: "stack-maps",
  hasStackMaps: true,
  scan(roots) {
    for (let top = roots.length - 1; top >= 0; top--) {
      const word = roots.at(top);
      if ((word & StackMap.Mark) === 0) {
        roots.addExact(word, "A word outside any frame");
        continue;
      }
      top -= (word >> StackMap.SizeShift) & StackMap.SizeMask;
      for (let slot = 0, bits = word >>> StackMap.SlotsShift; bits !== 0; slot++, bits >>>= 1) {
        if (bits & 1) roots.addExact(roots.at(top + slot), "A slot that its map calls a reference");
      }
    }
  },
};

export default stackMaps;
