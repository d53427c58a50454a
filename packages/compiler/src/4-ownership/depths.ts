// How two values share objects. A value's own object is at depth 0, what that holds at depth 1, and so on.
//
// A relation is a set of pairs, with a bit for each. The pair (a, b) says that an object at depth a in the first value may be the one at
// depth b in the second. All that this object holds is then shared too.

/** It stands for all greater depths too. */
const DEEPEST = 4;
const DEPTHS = DEEPEST + 1;

export type Relation = number;

export function pair(a: number, b: number): Relation {
  return 1 << (Math.min(a, DEEPEST) * DEPTHS + Math.min(b, DEEPEST));
}

export const SAME: Relation = pair(0, 0);
export const HOLDS: Relation = pair(1, 0);
export const IS_PART: Relation = pair(0, 1);

export function pairsOf(relation: Relation): [number, number][] {
  const pairs: [number, number][] = [];
  for (let bit = 0; relation >> bit; bit++)
    if ((relation >> bit) & 1) pairs.push([Math.floor(bit / DEPTHS), bit % DEPTHS]);
  return pairs;
}

export function flip(relation: Relation): Relation {
  return relation === SAME ? SAME : pairsOf(relation).reduce((all, [a, b]) => all | pair(b, a), 0);
}

/** The least depth in the first value at which something is shared. */
export function shallowest(relation: Relation): number {
  return relation === 0 ? Infinity : Math.floor((31 - Math.clz32(relation & -relation)) / DEPTHS);
}

function depthsMeantBy(depth: number): number[] {
  return depth < DEEPEST ? [depth] : Array.from({ length: DEPTHS }, (_, i) => DEEPEST + i);
}

/** From how x shares with y, and y with z, how x may share with z. */
export function compose(first: Relation, second: Relation): Relation {
  if (first === SAME || second === SAME) return first === SAME ? second : first;
  let result = 0;
  for (const [a, inFirst] of pairsOf(first))
    for (const [inSecond, d] of pairsOf(second))
      for (const b of depthsMeantBy(inFirst))
        for (const c of depthsMeantBy(inSecond)) result |= b <= c ? pair(a + c - b, d) : pair(a, d + b - c);
  return result;
}
