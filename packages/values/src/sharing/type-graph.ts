import type { Codec } from "../contract/codec.js";

/** A type as plain data, so that another thread can hold its own against it. The first node is the type itself. */
export type TypeGraph = readonly (readonly [label: string, parts: readonly number[]])[];

export function graphOf(root: Codec): TypeGraph {
  const numbers = new Map([[root, 0]]);
  // A map's iterator also visits what is added meanwhile.
  return Array.from(numbers.keys(), (codec) => {
    const [label, parts] = codec.describe();
    return [label, parts.map((part) => numbers.get(part) ?? numbers.set(part, numbers.size).size - 1)];
  });
}

/** The labels at the first place where two types differ, if there is one. */
export function findDifference(a: TypeGraph, b: TypeGraph): [string, string] | undefined {
  const pairs = new Set([0]);
  for (const pair of pairs) {
    const [[labelA, partsA], [labelB, partsB]] = [a[Math.floor(pair / b.length)], b[pair % b.length]];
    if (labelA !== labelB) return [labelA, labelB];
    partsA.forEach((part, i) => pairs.add(part * b.length + partsB[i]));
  }
  return undefined;
}
