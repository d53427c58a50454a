// A file cuts a long sequence or map into pieces along the tree that it had. Where those pieces fit a tree of this release they
// become its nodes again, so what was shared stays shared. Any others are joined as a program would join them.

import { NULL, type Null, type Ref } from "@catalpa/alloc";
import type { MapCodec } from "../kinds/maps/codec.js";
import { EntryField } from "../kinds/maps/entries.js";
import { KeyCursor } from "../trees/key-cursor.js";
import { entryAt, findPosition } from "../trees/range-cursor.js";
import { FANOUT } from "../trees/ranks.js";
import { BRANCHING, MAX_HEIGHT, MAX_LENGTH, type Piece } from "../trees/rrb-nodes.js";
import type { Rrb } from "../trees/rrb.js";
import { damaged } from "./errors.js";

/** A pinned node as a whole sequence: one that fits in a leaf is a leaf, and no root has a single child. */
export function asSequence(tree: Rrb, node: Ref): Ref {
  const { memory, leaves } = tree;
  while (tree.heightOf(node) > 0 && memory.countOf(node) === 1) node = memory.childOf(node, 0);
  const length = tree.lengthOf(node);
  if (tree.heightOf(node) === 0 || length > leaves.capacity) return node;
  const pieces: Piece[] = [];
  tree.forEachPiece(node, 0, length, (leaf, from, to) => pieces.push({ node: memory.keep(leaf), from, to }));
  return leaves.gather(pieces, length);
}

/** A node over one or more pieces. `pieceAt` is asked where each is at the time. */
export function joinSequences(tree: Rrb, count: number, pieceAt: (index: number) => Ref): Ref {
  const { memory } = tree;
  const height = tree.heightOf(pieceAt(0));
  let [length, areChildren] = [0, count <= BRANCHING && height < MAX_HEIGHT];
  for (let i = 0; i < count; i++) {
    length += tree.lengthOf(pieceAt(i));
    areChildren &&= tree.heightOf(pieceAt(i)) === height && tree.lengthOf(pieceAt(i)) > 0;
  }
  if (length > MAX_LENGTH) throw damaged("a sequence is longer than any can be");
  if (areChildren) return tree.branch(Array.from({ length: count }, (_, i) => memory.keep(pieceAt(i))));
  const sequenceAt = (index: number): Ref => memory.keep(asSequence(tree, memory.keep(pieceAt(index))));
  const slot = memory.stack.push(sequenceAt(0));
  for (let i = 1; i < count; i++) {
    const joined = memory.stack.frame(() => tree.concat(memory.stack.get(slot) as Ref, sequenceAt(i)));
    memory.stack.set(slot, joined);
  }
  return memory.stack.get(slot) as Ref;
}

/** Whether all the keys of one tree come before all of another. */
function isBefore({ entries }: MapCodec, left: Ref, right: Ref): boolean {
  const { tree } = entries;
  const [last, first] = [findPosition(tree, left, "before"), findPosition(tree, right, "at or after")];
  const [a, b] = [entryAt(tree, left, last as number[]), entryAt(tree, right, first as number[])];
  return (entries.rankOf(entries.partOf(a, EntryField.Key)) - tree.rankOf(right) || entries.compareKeys(a, b)) < 0;
}

/** A map of pinned entries. They are one leaf if they are in order, and few enough. */
export function mapOfEntries(codec: MapCodec, pinned: readonly Ref[]): Ref {
  const { entries, memory } = codec;
  const probes = pinned.map((entry) => entries.probeOfEntry(entry));
  const isAfter = (i: number): boolean =>
    (probes[i].rank - probes[i - 1].rank || entries.compareKeys(pinned[i], pinned[i - 1])) > 0;
  if (pinned.length <= FANOUT && pinned.every((_, i) => i === 0 || isAfter(i)))
    return codec.create(
      entries.tree.build({ length: pinned.length, entryAt: (i) => pinned[i], rankAt: (i) => probes[i].rank }),
      pinned.length,
    );
  const root = pinned.reduce(
    (tree: Ref | Null, entry, i) => memory.keep(entries.tree.put(tree, probes[i], entry)),
    NULL,
  );
  return codec.create(root, entries.tree.sizeOf(root));
}

/** The same as `joinSequences`, for maps. `spend` is told of each entry that has to be put in on its own. */
export function joinMaps(
  codec: MapCodec,
  count: number,
  pieceAt: (index: number) => Ref,
  spend: (work: number) => void,
): Ref {
  const { entries, memory } = codec;
  const { tree } = entries;
  const roots = Array.from({ length: count }, (_, i) => codec.rootOf(pieceAt(i)));
  if (
    tree.canBeSiblings(roots) &&
    roots.every((root, i) => i === 0 || isBefore(codec, roots[i - 1] as Ref, root as Ref))
  ) {
    const size = roots.reduce<number>((sum, _, i) => sum + codec.sizeOf(pieceAt(i)), 0);
    return codec.create(tree.branch(roots as Ref[]), size);
  }
  let size = codec.sizeOf(pieceAt(0));
  const slot = memory.stack.push(roots[0]);
  for (let i = 1; i < count; i++) {
    spend(codec.sizeOf(pieceAt(i)));
    const rootOf = (): Ref | Null => codec.rootOf(pieceAt(i));
    const cursor = new KeyCursor(tree, rootOf());
    for (let entry; (entry = cursor.next(rootOf())) !== NULL; size += Number(tree.hasResized)) {
      const pinned = memory.keep(entry);
      memory.stack.set(slot, tree.put(memory.stack.get(slot), entries.probeOfEntry(pinned), pinned));
      memory.stack.unwind(slot + 1);
    }
  }
  return codec.create(memory.stack.get(slot), size);
}
