// Compares a key that is being looked for with the key of an entry.

import type { Codec, FlatForm, Item, Part } from "../../contract/codec.js";
import { FlatParts, partsOf } from "../../contract/flat-value.js";
import type { FlatReader } from "../../memory/flat-bytes.js";
import { compareItems } from "../../walks/compare.js";

/** The first parts of a tuple. It equals every tuple that starts with them. */
export class Prefix extends FlatParts {}

/** It steps past the flat key if the two are equal. */
export type FlatOrder = (sought: Part, from: FlatReader) => number;

export function compareSought(codec: Codec, sought: Part, key: Part): number {
  // The walk takes the types of the parts from its first value, and a detached one may have those of another heap.
  if (!(sought instanceof Prefix) || codec.isLeaf) return 0 - compareItems(codec, key, sought);
  const parts = partsOf(codec, key);
  for (const item of sought.items) {
    parts.next();
    const order = compareSought(parts.codec, item, parts.item);
    if (order !== 0) return order;
  }
  return 0;
}

/** The same for a key that lies in a flat entry. Tuples of scalars and texts are compared where they lie. */
export function flatOrderOf(codec: Codec): FlatOrder {
  const form = codec.flat as FlatForm;
  const general: FlatOrder = (sought, from) => compareSought(codec, sought, form.readPart(from));
  if (codec.isLeaf && !form.compareWith)
    return (sought, from) => codec.compare(sought as Item, form.readPart(from) as Item);
  if (codec.isLeaf) {
    return (sought, from) => {
      if (typeof sought !== "string") return general(sought, from);
      const { at } = from;
      const order = form.compareWith?.(sought, from) as number;
      from.at = at;
      if (order === 0) form.skip(from);
      return order;
    };
  }
  if (codec.name !== "tuple") return general;
  const orders = codec.describe()[1].map(flatOrderOf);
  return (sought, from) => {
    if (!(sought instanceof FlatParts)) return general(sought, from);
    const { items } = sought;
    let order = 0;
    for (let i = 0; i < items.length && order === 0; i++) order = orders[i](items[i], from);
    return order;
  };
}
