import type { Codec } from "../codecs/codec.js";
import { ListCodec } from "../codecs/lists.js";
import { MapCodec } from "../codecs/maps.js";
import { OptionalCodec } from "../codecs/optional.js";
import { RecordCodec } from "../codecs/records.js";

/** A type as plain data, so that another thread can hold its own against it. The first node is the type itself. */
export type TypeGraph = readonly (readonly [label: string, parts: readonly number[]])[];

function nodeOf(codec: Codec): [label: string, parts: readonly Codec[]] {
  if (codec instanceof ListCodec) return [codec.name, [codec.element]];
  if (codec instanceof OptionalCodec) return [codec.name, [codec.inner]];
  if (codec instanceof MapCodec) return [codec.name, codec.entries.tuple.codecs];
  if (!(codec instanceof RecordCodec)) return [codec.name === "string" ? "text" : codec.name, []];
  const { name, tagKey, variants } = codec;
  const members =
    tagKey === undefined ? variants[0].fieldNames : [tagKey, ...variants.map((one) => [one.name, one.fieldNames])];
  return [`${name} ${JSON.stringify(members)}`, variants.flatMap(({ tuple }) => tuple.codecs)];
}

export function graphOf(root: Codec): TypeGraph {
  const numbers = new Map([[root, 0]]);
  // A map's iterator also visits what is added meanwhile.
  return Array.from(numbers.keys(), (codec) => {
    const [label, parts] = nodeOf(codec);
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
