// How a checkpoint names a part of the one before: by steps from a member down. A step is two numbers, which speak of values and not of
// nodes, so they hold however a reader has laid those values out.

import { NULL, type Ref } from "@catalpa/alloc";
import type { CompositeCodec, Part } from "../contract/codec.js";
import { partsOf } from "../contract/flat-value.js";
import type { DictionaryCodec } from "../kinds/dictionaries/codec.js";
import { keysOn } from "../kinds/dictionaries/keys.js";
import type { ListCodec } from "../kinds/lists/codec.js";
import type { MapCodec } from "../kinds/maps/codec.js";
import type { RopeCodec } from "../kinds/texts/codec.js";
import { entryAt, positionAt } from "../trees/range-cursor.js";
import type { Rrb } from "../trees/rrb.js";
import type { OwnType } from "./file-types.js";
import { JsonHead } from "./layout.js";

/** What an object is of its type. Only a map has the last two. */
export enum Form {
  Whole,
  Node,
  Entry,
}

export interface Place {
  readonly type: OwnType;
  readonly form: Form;
  readonly part: Part;
}

/** With a count, so many elements of a sequence or a map from an index on. With the count 0, the one element or field of that index. */
export type Step = readonly [index: number, count: number];

export function isMap({ kind }: OwnType): boolean {
  return kind === "map" || kind === "sortedMap" || kind === "set";
}

/** Whether a value is a choice, and then at most one other value. */
export function isWrapper({ kind }: OwnType): boolean {
  return kind === "optional" || kind === "nullable" || kind === "either" || kind === "custom" || kind === "json";
}

/** Undefined for all but lists, texts and bytes. */
export function treeOf({ kind, codec }: OwnType): Rrb | undefined {
  return kind === "list" ? (codec as ListCodec).tree : (codec as Partial<RopeCodec>).rope;
}

/** The choice of a wrapper, and what it wraps. A number of JSON has no type. */
export function unwrapped(type: OwnType, part: Part): { tag: number; type?: OwnType; part?: Part } {
  const parts = partsOf(type.codec as CompositeCodec, part);
  const tag = type.kind === "custom" ? 0 : parts.tag;
  if (!parts.next()) return { tag };
  if (type.kind !== "json") return { tag, type: type.parts[type.kind === "either" ? tag : 0], part: parts.item };
  return { tag, type: type.parts[tag - JsonHead.String], part: tag === JsonHead.Object ? part : parts.item };
}

/** The parts of all but a sequence or a map, in the file's order. */
export function fieldsOf({ type, form, part }: Place): [types: readonly OwnType[], parts: Part[]] {
  const { kind, codec } = type;
  const ref = part as Ref;
  if (form === Form.Entry)
    return [type.parts, type.parts.map((_, field) => (codec as MapCodec).entries.partOf(ref, field))];
  if (kind === "dictionary")
    return [type.parts, [(codec as DictionaryCodec).keysOf(ref), (codec as DictionaryCodec).valuesOf(ref)]];
  if (kind === "keys")
    return [[...type.parts, type.parts[1]], codec.runtime.once(keysOn).indexOf(ref)?.slice(0, 3) ?? [ref]];
  if (isWrapper(type)) {
    const inner = unwrapped(type, part);
    return inner.type ? [[inner.type], [inner.part as Part]] : [[], []];
  }
  const [parts, items] = [partsOf(codec as CompositeCodec, part), [] as Part[]];
  while (parts.next()) items.push(parts.item);
  return [kind === "union" ? type.parts[parts.tag].parts : type.parts, items];
}

/** The root node of a map, or of a piece of one. */
function nodeOf({ type, form, part }: Place): Ref {
  return (form === Form.Node ? part : (type.codec as MapCodec).rootOf(part as Ref)) as Ref;
}

/** How many elements a sequence or a map has. Undefined for anything else. */
export function lengthOf(place: Place): number | undefined {
  const { type, form, part } = place;
  if (isMap(type) && form !== Form.Entry) return (type.codec as MapCodec).entries.tree.sizeOf(nodeOf(place));
  return treeOf(type)?.lengthOf(part as Ref);
}

/** The steps to what an object refers to itself, each with where it leads. Where a type adds no object, that is the same object. */
export function stepsFrom(place: Place): [Step, Place][] {
  const { type, form } = place;
  const [ref, length, { memory }] = [place.part as Ref, lengthOf(place), type.codec];
  const toElements = (count: number): [Step, Place][] =>
    Array.from({ length: count }, (_, i) => [[i, 0], partAt(place, i) as Place]);
  if (length === undefined) return toElements(fieldsOf(place)[1].length);
  if (isMap(type) && form === Form.Whole)
    return length === 0 ? [] : [[[0, length], { type, form: Form.Node, part: nodeOf(place) }]];
  const keyTree = isMap(type) ? (type.codec as MapCodec).entries.tree : undefined;
  const isLeaf = keyTree ? keyTree.isLeaf(ref) : treeOf(type)?.heightOf(ref) === 0;
  if (isLeaf) return toElements(type.parts.length > 0 ? length : 0);
  let start = 0;
  return Array.from({ length: (keyTree ?? memory).countOf(ref) }, (_, slot) => {
    const child = { type, form, part: memory.childOf(ref, slot) };
    const count = lengthOf(child) as number;
    return [[(start += count) - count, count], child];
  });
}

/** Where a step with the count 0 leads, if anywhere. */
export function partAt(place: Place, index: number): Place | undefined {
  const { type, part } = place;
  const length = lengthOf(place);
  if (length === undefined) {
    const [types, parts] = fieldsOf(place);
    return index < parts.length ? { type: types[index], form: Form.Whole, part: parts[index] } : undefined;
  }
  if (index >= length || type.parts.length === 0) return undefined;
  if (!isMap(type))
    return { type: type.parts[0], form: Form.Whole, part: (type.codec as ListCodec).get(part as Ref, index) };
  const [{ tree }, node] = [(type.codec as MapCodec).entries, nodeOf(place)];
  return { type, form: Form.Entry, part: entryAt(tree, node, positionAt(tree, node, index)) };
}

/** The node that has just the elements of a step, if there is one. */
export function nodeAt(place: Place, [index, count]: Step): Place | undefined {
  if (index === 0 && count === lengthOf(place)) return place;
  const [step, child] =
    stepsFrom(place).find(([[start, size]]) => start <= index && index + count <= start + size) ?? [];
  return step && nodeAt(child as Place, [index - step[0], count]);
}

export function isObject({ type, form, part }: Place): boolean {
  return typeof part === "number" && part !== NULL && (form !== Form.Whole || type.codec.words === 0);
}
