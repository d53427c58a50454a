import type { Ref } from "@catalpa/alloc";
import type { Codec, Item, Parts } from "../contract/codec.js";
import { HEAVY, Memo } from "./memo.js";

interface Frame {
  readonly parent: Frame | undefined;
  readonly codec: Codec;
  readonly pair: readonly [Item, Item];
  readonly left: Parts;
  readonly right: Parts;
  readonly workBefore: number;
}

/**
 * Orders two values of one type: by tag, and then part by part. It walks any depth, and allocates nothing on the heap.
 * @param tellsZeros Whether a part that is -0 differs from one that is 0.
 */
export function compareItems(codec: Codec, a: Item, b: Item, tellsZeros: boolean = false): number {
  if (codec.isLeaf) return codec.compare(a, b);
  let frame: Frame | undefined;
  /** The pairs that were found to be equal. */
  let memo: Memo<string, true> | undefined;
  for (let work = 0; ; [codec, a, b] = [frame.left.codec, frame.left.item, frame.right.item]) {
    if (a === b) {
      if (tellsZeros && !Object.is(a, b)) return 1;
      work++;
    } else if (codec.words === 0 && memo?.get(codec, `${a} ${b}`)) {
      work += HEAVY;
    } else if (codec.isLeaf) {
      const order = codec.compare(a, b);
      if (order !== 0) return order;
      work += codec.weigh(a);
      if (codec.weigh(a) >= HEAVY) (memo ??= new Memo()).set(codec, `${a} ${b}`, true);
    } else {
      const [left, right] = [codec.parts(a as Ref), codec.parts(b as Ref)];
      if (left.tag !== right.tag) return left.tag - right.tag;
      frame = { parent: frame, codec, pair: [a, b], left, right, workBefore: work++ };
    }

    for (; ; frame = frame.parent) {
      if (!frame) return 0;
      const [hasLeft, hasRight] = [frame.left.next(), frame.right.next()];
      if (hasLeft !== hasRight) return hasLeft ? 1 : -1;
      if (hasLeft) break;
      if (work - frame.workBefore >= HEAVY) (memo ??= new Memo()).set(frame.codec, frame.pair.join(" "), true);
    }
  }
}
