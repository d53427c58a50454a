// Writes a value as a text that sorts as the value does. No such text is the start of another, so they can be put one after another.

import type { Codec, Item, LeafCodec, Part } from "../contract/codec.js";
import { type Folder, fold } from "./fold.js";

const SIGN_BIT = 1 << 31;
const DIGIT_MASK = 0x7f;
/** A text ends in a 0, and so do the parts of a value that may have more or fewer. Each of those starts with a 1. */
const [END, MORE] = ["\0", "\x01"];
/** These always have the same parts, and no tag. */
const FIXED = ["tuple", "record", "custom"];
const bits = new DataView(new ArrayBuffer(8));

/** An unsigned word, in five digits that are all ASCII. */
function digitsOf(word: number): string {
  return String.fromCharCode(
    word >>> 28,
    (word >>> 21) & DIGIT_MASK,
    (word >>> 14) & DIGIT_MASK,
    (word >>> 7) & DIGIT_MASK,
    word & DIGIT_MASK,
  );
}

function textOfLeaf(codec: LeafCodec, item: Item): string {
  if (codec.words === 0) {
    const text = (typeof item === "string" ? item : codec.probe(codec.unpack(item))) as string;
    return (
      (text.includes(END) || text.includes(MORE)
        ? text.replaceAll(MORE, "\x01\x02").replaceAll(END, "\x01\x01")
        : text) + END
    );
  }
  if (typeof item === "bigint") {
    bits.setBigUint64(0, item);
    return digitsOf(bits.getInt32(0) ^ (codec.name === "i64" ? SIGN_BIT : 0)) + digitsOf(bits.getInt32(4));
  }
  const rank = digitsOf(codec.rank(item) ^ SIGN_BIT);
  if (codec.words === 1 && codec.name !== "f32") return rank;
  // The rank of a float is its high word.
  bits.setFloat64(0, (item as number) || 0);
  return rank + digitsOf(bits.getInt32(4) ^ ((item as number) < 0 ? -1 : 0));
}

const SORT_TEXT: Folder<string, string[]> = {
  leaf: textOfLeaf,
  start: () => [],
  add: (parts, part) => (parts.push(part), parts),
  finish: ({ name }, tag, parts) =>
    FIXED.includes(name) ? parts.join("") : digitsOf(tag) + parts.map((part) => MORE + part).join("") + END,
};

export function sortTextOf(codec: Codec, part: Part): string {
  return codec.isLeaf ? textOfLeaf(codec, part as Item) : fold(SORT_TEXT, codec, part);
}
