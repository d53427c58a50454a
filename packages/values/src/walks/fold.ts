import type { Ref } from "@catalpa/alloc";
import type { Codec, CompositeCodec, Item, LeafCodec, Part, Parts } from "../contract/codec.js";
import { FlatParts, partsOf } from "../contract/flat-value.js";
import { HASH_START, mixWord } from "../memory/hashing.js";
import { HEAVY, Memo } from "./memo.js";

/** How to make one result of a whole value, from the bottom up. `Sum` holds the results of a value's parts so far. */
export interface Folder<Result, Sum> {
  leaf(codec: LeafCodec, item: Item): Result;
  /** The result for a small value in one step, if there is a way. */
  small?(codec: CompositeCodec, item: Part): Result | undefined;
  start(tag: number): Sum;
  add(sum: Sum, part: Result): Sum;
  finish(codec: CompositeCodec, tag: number, sum: Sum): Result;
}

interface Frame<Sum> {
  readonly parent: Frame<Sum> | undefined;
  readonly codec: CompositeCodec;
  readonly item: Part;
  readonly parts: Parts;
  readonly workBefore: number;
  sum: Sum;
}

/** Walks a value of any depth. It allocates nothing on the heap, so addresses hold still. */
export function fold<Result, Sum>(folder: Folder<Result, Sum>, codec: Codec, item: Part): Result {
  let frame: Frame<Sum> | undefined;
  let memo: Memo<Part, Result> | undefined;
  for (let work = 0; ; { codec, item } = frame.parts) {
    let result = codec.words === 0 ? memo?.get(codec, item) : undefined;
    if (result !== undefined) {
      work += HEAVY;
    } else if (codec.isLeaf) {
      const weight = codec.weigh(item as Item);
      work += weight;
      result = folder.leaf(codec, item as Item);
      if (weight >= HEAVY) (memo ??= new Memo()).set(codec, item, result);
    } else if ((result = folder.small?.(codec, item)) !== undefined) {
      work++;
    } else {
      const parts = partsOf(codec, item);
      frame = { parent: frame, codec, item, parts, workBefore: work++, sum: folder.start(parts.tag) };
    }
    if (!frame) return result as Result;
    if (result !== undefined) frame.sum = folder.add(frame.sum, result);

    while (!frame.parts.next()) {
      result = folder.finish(frame.codec, frame.parts.tag, frame.sum);
      if (!frame.parent) return result;
      if (work - frame.workBefore >= HEAVY) (memo ??= new Memo()).set(frame.codec, frame.item, result);
      frame = frame.parent as Frame<Sum>;
      frame.sum = folder.add(frame.sum, result);
    }
  }
}

const UNPACK: Folder<unknown, unknown[]> = {
  leaf: (codec, item) => codec.unpack(item),
  small: (codec, item) => (typeof item === "object" ? item.plain : codec.unpackSmall?.(item as Ref)),
  start: () => [],
  add: (parts, part) => (parts.push(part), parts),
  finish: (codec, tag, parts) => codec.assemble(tag, parts),
};

const HASH: Folder<number, number> = {
  leaf: (codec, item) => codec.hash(item),
  start: (tag) => mixWord(HASH_START, tag),
  add: mixWord,
  finish: (_codec, _tag, hash) => hash,
};

type Typed = readonly [Codec, Part];

const DETACH: Folder<Typed, Typed[]> = {
  leaf: (codec, item) => [codec, codec.words > 0 || typeof item === "string" ? item : codec.probe(codec.unpack(item))],
  start: () => [],
  add: (parts, part) => (parts.push(part), parts),
  finish: (codec, tag, parts) => [
    codec,
    new FlatParts(
      tag,
      parts.map(([one]) => one),
      parts.map(([, part]) => part),
    ),
  ],
};

/** A copy on V8's heap that the walks can read as they read the value. It runs none of the user's code. */
export function detach(codec: Codec, item: Part): Part {
  // What has been read from a flat entry is such a copy already.
  return item instanceof FlatParts ? item : fold(DETACH, codec, item)[1];
}

/** The plain JavaScript value. A large part that is shared on the heap is shared in the result. */
export function unpack(codec: Codec, item: Part): unknown {
  if (codec.isLeaf) return codec.unpack(item as Item);
  if (codec.hasUserCode) return unpackInTwoSteps(codec, item);
  return UNPACK.small?.(codec, item) ?? fold(UNPACK, codec, item);
}

/** A value that has been read, and whose plain form may be yet to be made of those of its parts. */
interface Reading {
  plain: unknown;
  readonly assemble?: () => unknown;
}

/** Reads everything first, and only then runs the user's code, which may move what has been read. */
function unpackInTwoSteps(codec: Codec, item: Part): unknown {
  const readings: Reading[] = [];
  const read: Folder<Reading, Reading[]> = {
    leaf: (leaf, part) => ({ plain: leaf.unpack(part) }),
    start: () => [],
    add: (parts, part) => (parts.push(part), parts),
    finish(composite, tag, parts) {
      const assemble = (): unknown =>
        composite.assemble(
          tag,
          parts.map(({ plain }) => plain),
        );
      return readings[readings.push({ plain: undefined, assemble }) - 1];
    },
  };
  const root = fold(read, codec, item);
  for (const reading of readings) reading.plain = reading.assemble?.();
  return root.plain;
}

export function hashItem(codec: Codec, item: Part): number {
  return codec.isLeaf ? codec.hash(item as Item) : fold(HASH, codec, item);
}
