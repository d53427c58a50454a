import type { Codec, Item, Part, Parts } from "../contract/codec.js";
import { partsOf } from "../contract/flat-value.js";
import { HEAVY, Memo } from "./memo.js";

interface Frame {
  readonly parent: Frame | undefined;
  readonly codec: Codec;
  readonly pair: readonly [Part, Part];
  readonly left: Parts;
  readonly right: Parts;
  readonly workBefore: number;
}

type EqualPairs = Memo<string, true>;

/** Only objects are remembered: what is flat is small, and never met again. */
function remember(memo: EqualPairs | undefined, codec: Codec, a: Part, b: Part): EqualPairs | undefined {
  if (typeof a === "number" && typeof b === "number") (memo ??= new Memo()).set(codec, `${a} ${b}`, true);
  return memo;
}

/** A signed word that never falls as values rise: that of a record's or a tuple's first part, or 0 where a tag comes first. */
export function rankItem(codec: Codec, item: Part): number {
  while (!codec.isLeaf) {
    const parts = ["record", "tuple", "custom"].includes(codec.name) ? partsOf(codec, item) : undefined;
    if (!parts?.next()) return 0;
    ({ codec, item } = parts);
  }
  return codec.rank(item as Item);
}

/**
 * Orders two values of one type: by tag, and then part by part. It walks any depth, and allocates nothing on the heap.
 * @param tellsZeros Whether a part that is -0 differs from one that is 0.
 */
export function compareItems(codec: Codec, a: Part, b: Part, tellsZeros: boolean = false): number {
  if (codec.isLeaf) return codec.compare(a as Item, b as Item);
  let frame: Frame | undefined;
  let memo: EqualPairs | undefined;
  for (let work = 0; ; [codec, a, b] = [frame.left.codec, frame.left.item, frame.right.item]) {
    if (a === b) {
      if (tellsZeros && !Object.is(a, b)) return 1;
      work++;
    } else if (codec.words === 0 && typeof a === "number" && typeof b === "number" && memo?.get(codec, `${a} ${b}`)) {
      work += HEAVY;
    } else if (codec.isLeaf) {
      const order = codec.compare(a as Item, b as Item);
      if (order !== 0) return order;
      const weight = codec.weigh(a as Item);
      work += weight;
      if (weight >= HEAVY) memo = remember(memo, codec, a, b);
    } else {
      const [left, right] = [partsOf(codec, a), partsOf(codec, b)];
      if (left.tag !== right.tag) return left.tag - right.tag;
      frame = { parent: frame, codec, pair: [a, b], left, right, workBefore: work++ };
    }

    for (; ; frame = frame.parent) {
      if (!frame) return 0;
      const [hasLeft, hasRight] = [frame.left.next(), frame.right.next()];
      if (hasLeft !== hasRight) return hasLeft ? 1 : -1;
      if (hasLeft) break;
      if (work - frame.workBefore >= HEAVY) memo = remember(memo, frame.codec, ...frame.pair);
    }
  }
}
