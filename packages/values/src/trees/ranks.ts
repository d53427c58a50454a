/** The most children of a node. `countBelow` is written out for this number. */
export const FANOUT: number = 16;
/** That of an empty slot. */
export const MAX_RANK: number = 0x7fffffff;

/** How many of a node's ranks are below one. It has no branch: it counts the groups of four, and then within one. */
export function countBelow(words: Int32Array, ranks: number, rank: number): number {
  const group = ranks + 4 * (+(words[ranks + 3] < rank) + +(words[ranks + 7] < rank) + +(words[ranks + 11] < rank));
  const inGroup = +(words[group] < rank) + +(words[group + 1] < rank) + +(words[group + 2] < rank);
  return group - ranks + inGroup + +(words[group + 3] < rank);
}
