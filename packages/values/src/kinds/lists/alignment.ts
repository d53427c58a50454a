// Finds where two versions of a list differ, without reading the nodes that they share. Nothing here allocates on the heap.

import type { Ref } from "@catalpa/alloc";
import type { Codec, Item, Part } from "../../contract/codec.js";
import { partsOf } from "../../contract/flat-value.js";
import { HASH_START, mixWord } from "../../memory/hashing.js";
import { type Run, commonRuns } from "../../walks/common-runs.js";
import type { ListCodec } from "./codec.js";

/** An element's likeness is the hash of at most so many of its parts, and of so many elements of each list or map in it. */
const LIKENESS_PARTS = 256;
const LIKENESS_ELEMENTS = 16;
const LIKENESS_WEIGHT = 64;

/** Some elements that two lists do not share, and the index of the first on each side. */
export interface Stretch {
  readonly olderAt: number;
  readonly newerAt: number;
  readonly older: readonly Part[];
  readonly newer: readonly Part[];
}

function elementsOf(codec: ListCodec, list: Part): Part[] {
  const elements: Part[] = [];
  for (const parts = partsOf(codec, list); parts.next();) elements.push(parts.item);
  return elements;
}

/** Calls `visit` with the indices from and up to which there is no run, on each side. */
export function forEachGap(
  runs: readonly Run[],
  visit: (i: number, iEnd: number, j: number, jEnd: number) => void,
): void {
  let [i, j] = [0, 0];
  for (const [index, [x, y, length]] of runs.entries()) {
    if (length === 0 && index < runs.length - 1) continue;
    if (x > i || y > j) visit(i, x, j, y);
    [i, j] = [x + length, y + length];
  }
}

/** All but the nodes that both have in the same order. It lines up the highest nodes first, and opens those that are left. */
export function unsharedStretches(codec: ListCodec, older: Part, newer: Part): Stretch[] {
  if (typeof older === "object" || typeof newer === "object")
    return [{ olderAt: 0, newerAt: 0, older: elementsOf(codec, older), newer: elementsOf(codec, newer) }];
  const { tree, memory } = codec;
  const stretches: Stretch[] = [];
  const childrenOf = (node: Ref): Ref[] =>
    Array.from({ length: memory.countOf(node) }, (_, slot) => memory.childOf(node, slot));
  const startsOf = (nodes: readonly Ref[], at: number): number[] => [
    at,
    ...nodes.map((node) => (at += tree.lengthOf(node))),
  ];
  const lineUp = (a: Ref[], b: Ref[], olderAt: number, newerAt: number, height: number): void => {
    const [olderStarts, newerStarts] = [startsOf(a, olderAt), startsOf(b, newerAt)];
    const open = (nodes: Ref[]): Ref[] =>
      nodes.flatMap((node) => (tree.heightOf(node) === height ? childrenOf(node) : [node]));
    const elements = (leaves: Ref[]): Part[] => leaves.flatMap((leaf) => elementsOf(codec, leaf));
    forEachGap(commonRuns(a, b), (i, iEnd, j, jEnd) => {
      const [left, right] = [a.slice(i, iEnd), b.slice(j, jEnd)];
      if (height > 0) lineUp(open(left), open(right), olderStarts[i], newerStarts[j], height - 1);
      else
        stretches.push({
          olderAt: olderStarts[i],
          newerAt: newerStarts[j],
          older: elements(left),
          newer: elements(right),
        });
    });
  };
  lineUp([older as Ref], [newer as Ref], 0, 0, Math.max(tree.heightOf(older as Ref), tree.heightOf(newer as Ref)));
  return stretches;
}

/** Equal values have the same, and it takes constant time. */
function likenessOf(codec: Codec, part: Part): number {
  let hash = HASH_START;
  const queue: [Codec, Part][] = [[codec, part]];
  for (const [one, item] of queue) {
    if (one.isLeaf) {
      hash = mixWord(
        hash,
        one.weigh(item as Item) < LIKENESS_WEIGHT ? one.hash(item as Item) : one.weigh(item as Item),
      );
      continue;
    }
    const parts = partsOf(one, item);
    let left = one.name === "record" || one.name === "union" ? Infinity : LIKENESS_ELEMENTS;
    hash = mixWord(hash, parts.tag);
    while (left-- > 0 && queue.length < LIKENESS_PARTS && parts.next()) queue.push([parts.codec, parts.item]);
  }
  return hash;
}

/** The runs of a stretch whose elements are most likely the same ones. They still have to be compared. */
export function likelyRuns(element: Codec, { older, newer }: Stretch): Run[] {
  const [inOlder, inNewer] = [new Set(older), new Set(newer)];
  // An object that both have stands for itself, with a number that no hash is.
  const isShared = (part: Part): boolean =>
    element.words === 0 && typeof part === "number" && inOlder.has(part) && inNewer.has(part);
  const [a, b] = [older, newer].map((parts) =>
    parts.map((part) =>
      isShared(part) && element.name !== "string" ? (part as number) + 0.5 : likenessOf(element, part),
    ),
  );
  const runs = commonRuns(a, b);
  let changes = 0;
  forEachGap(runs, (i, iEnd, j, jEnd) => (changes += Math.max(iEnd - i, jEnd - j)));
  // Among equal elements, a replacement may look like an insertion and a deletion.
  return a.length === b.length && a.filter((number, i) => number !== b[i]).length <= changes
    ? [[0, 0, a.length]]
    : runs;
}

/** The offsets below `count` at which two lists may differ, from an index in each. */
export function unsharedOffsets(
  { tree, memory }: ListCodec,
  older: Ref,
  olderAt: number,
  newer: Ref,
  newerAt: number,
  count: number,
): number[] {
  const nodesFrom = (node: Ref, index: number): Ref[] => {
    const own = index === 0 ? [node] : [];
    if (tree.heightOf(node) === 0) return own;
    const slot = tree.slotOf(node, index);
    return [...own, ...nodesFrom(memory.childOf(node, slot), index - tree.startOf(node, slot))];
  };
  const offsets: number[] = [];
  for (let offset = 0; offset < count;) {
    const [a, b] = [nodesFrom(older, olderAt + offset), nodesFrom(newer, newerAt + offset)];
    const shared = a.find((node) => b.includes(node));
    if (shared) offset += tree.lengthOf(shared);
    else offsets.push(offset++);
  }
  return offsets;
}
