// The reader's side of `places.ts`. The types are those with which the file was written.

import type { Ref } from "@catalpa/alloc";
import type { FlatForm, FlatValue } from "../contract/codec.js";
import type { MapCodec } from "../kinds/maps/codec.js";
import type { Entries } from "../kinds/maps/entries.js";
import { flatEntriesOn } from "../kinds/maps/flat-entries.js";
import { FlatWriter } from "../memory/flat-bytes.js";
import { Boxed } from "../owners/cell.js";
import { entryAt, positionAt } from "../trees/range-cursor.js";
import { pack } from "../walks/pack.js";
import { damaged } from "./errors.js";
import type { OwnType } from "./file-types.js";
import { asSequence, mapOfEntries } from "./joins.js";
import { Form, type Place, type Step, isMap, isObject, lengthOf, nodeAt, partAt, treeOf } from "./places.js";
import type { Saved } from "./source.js";

/** A piece of a map that is no node here is rebuilt, if it has no more entries than this. */
const MAX_REBUILT = 4096;

function fail(): never {
  throw damaged("it names a part that the checkpoint before does not have");
}

/** An entry whose key and value have objects of their own. */
function withObjects(entries: Entries, entry: Ref): Ref {
  const flat = entries.key.runtime.once(flatEntriesOn);
  if (!flat.isFlat(entry)) return entry;
  // What is read from a writer keeps its choices.
  const [from, copy] = [flat.open(entry), new FlatWriter()];
  copy.bytes.set(from.bytes.subarray(from.at, from.at + 4 * flat.roomOf(entry)));
  const [key, value] = entries.tuple.codecs.map((codec) => (codec.flat as FlatForm).read(copy));
  return entries.pack(key, value);
}

/** A place as a definition holds it: with an object, and for a node of a map, with a map. */
function asDefined(place: Place): Place {
  const { type, form, part } = place;
  if (form === Form.Node)
    return { type, form: Form.Whole, part: (type.codec as MapCodec).create(part as Ref, lengthOf(place) as number) };
  if (typeof part === "object") return { type, form, part: pack(type.codec, (part as FlatValue).plain, "value") };
  return isObject(place) ? place : fail();
}

/** The key or the value of an entry of a member, or the value of a cell. */
export function startAt(saved: Saved | undefined, type: OwnType | undefined, index: number, field: number): Place {
  if (!saved || !type) fail();
  if (saved instanceof Boxed) return asDefined({ type, form: Form.Whole, part: saved.item });
  if (index >= saved.size) fail();
  const { entries } = saved;
  const entry = withObjects(
    entries,
    entryAt(entries.tree, saved.root as Ref, positionAt(entries.tree, saved.root as Ref, index)),
  );
  return asDefined({ type, form: Form.Whole, part: entries.partOf(entry, field) });
}

/** Where a step leads from a pinned object. */
export function follow(from: Place, step: Step): Place {
  const [{ type, form }, [index, count]] = [from, step];
  const place =
    form === Form.Entry ? { ...from, part: withObjects((type.codec as MapCodec).entries, from.part as Ref) } : from;
  if (count === 0) return asDefined(partAt(place, index) ?? fail());
  if (!(index + count <= (lengthOf(place) as number))) fail();
  const [node, tree, { memory }] = [nodeAt(place, step), treeOf(type), type.codec];
  if (node) return asDefined(node);
  if (tree)
    return { ...place, part: tree.slice(memory.keep(asSequence(tree, place.part as Ref)), index, index + count) };
  if (!isMap(type) || count > MAX_REBUILT) fail();
  const entries = Array.from({ length: count }, (_, i) => memory.keep(partAt(place, index + i)?.part as Ref));
  return { ...place, part: mapOfEntries(type.codec as MapCodec, entries) };
}
