import { NULL, type Null, type Ref } from "@catalpa/alloc";
import { OptionError } from "@catalpa/pages";
import { checkChoice, checkInteger, readOptions } from "@catalpa/pages/checks";
import type { Codec, Part } from "../../contract/codec.js";
import { show } from "../../contract/show.js";
import type { Input, Type } from "../../contract/type.js";
import type { Probe } from "../../trees/key-nodes.js";
import {
  type Position,
  RangeCursor,
  type Side,
  countBefore,
  findPosition,
  isBefore,
  positionAt,
} from "../../trees/range-cursor.js";
import { RopeCodec } from "../texts/codec.js";
import type { Entries } from "./entries.js";
import { Prefix } from "./key-order.js";
import { seekDetached } from "./sought.js";

type FirstParts<T> = T extends readonly [...infer Start, unknown] ? T | FirstParts<Readonly<Start>> : T;

/** The keys that meet all the bounds that are given. */
export interface KeyBounds<K extends Type> {
  /** The lowest key, which is included. */
  readonly from?: Input<K>;
  /** An end that is left out. */
  readonly to?: Input<K>;
  /** An end that is included. */
  readonly through?: Input<K>;
  /** The start of a text or of bytes, or the first parts of a tuple. */
  readonly prefix?: FirstParts<Input<K>>;
}

/** The keys that meet all the bounds that are given, in one direction. `from` is the lowest key in either. */
export interface KeyRange<K extends Type> {
  readonly from?: Input<K>;
  readonly to?: Input<K>;
  readonly through?: Input<K>;
  readonly prefix?: KeyBounds<K>["prefix"];
  /** How many of them are skipped, from where the iteration starts. Default: 0. */
  readonly offset?: number;
  /** The same keys, from the highest down. Default: false. */
  readonly reverse?: boolean;
}

/** A range as it was at the call. Each bound says on which side of a key its entries start or end. */
export interface Range {
  readonly bounds: readonly (readonly [side: Side, key: Part])[];
  readonly offset: number;
  readonly reverse: boolean;
}

const BOUNDS = ["from", "to", "through", "prefix"];
const LAST_UNIT = 0xffff;

/** The bound before the first text that comes after all that start with this one, if there is such a text. */
export function endOfPrefix(text: string): [Side, Part][] {
  let last = text.length - 1;
  while (text.charCodeAt(last) === LAST_UNIT) last--;
  return last < 0 ? [] : [["before", text.slice(0, last) + String.fromCharCode(text.charCodeAt(last) + 1)]];
}

function boundsOfPrefix(codec: Codec, prefix: unknown): [Side, Part][] {
  if (codec instanceof RopeCodec) {
    const start = seekDetached(codec, prefix, "prefix") as string;
    return [["at or after", start], ...endOfPrefix(start)];
  }
  if (codec.name !== "tuple")
    throw new OptionError(
      "prefix",
      `needs keys that are texts, bytes or tuples, but these are of the type ${codec.name}.`,
    );
  const [, codecs] = codec.describe();
  if (!Array.isArray(prefix) || prefix.length > codecs.length)
    throw new OptionError(
      "prefix",
      `must be an array of at most ${codecs.length} parts of a key, but is ${show(prefix)}.`,
    );
  const start = new Prefix(
    0,
    codecs,
    Array.from(prefix, (part, i) => seekDetached(codecs[i], part, `prefix[${i}]`)),
  );
  return prefix.length === 0
    ? []
    : [
        ["at or after", start],
        ["at or before", start],
      ];
}

/** Checks a range of keys of one type, or for a count just its bounds. It may collect. */
export function readRange(codec: Codec, given: KeyRange<Type>, isCount: boolean = false): Range {
  const {
    from,
    to,
    through,
    prefix,
    offset = 0,
    reverse = false,
  } = readOptions(given, isCount ? BOUNDS : [...BOUNDS, "offset", "reverse"]);
  checkChoice("reverse", reverse, [true, false]);
  checkInteger("offset", offset, 0, Number.MAX_SAFE_INTEGER);
  const bounds = prefix === undefined ? [] : boundsOfPrefix(codec, prefix);
  if (from !== undefined) bounds.push(["at or after", seekDetached(codec, from, "key")]);
  if (to !== undefined) bounds.push(["before", seekDetached(codec, to, "key")]);
  if (through !== undefined) bounds.push(["at or before", seekDetached(codec, through, "key")]);
  return { bounds, offset, reverse };
}

/** Many keys equal a prefix, so its probe lies just before them all, or just after. */
function probeOf(entries: Entries, side: Side, key: Part): Probe {
  if (!(key instanceof Prefix)) return entries.probeOf(key);
  const compareWithEntry = (_: unknown, entry: Ref): number =>
    entries.compareWithEntry(key, entry) || (side === "at or before" ? 1 : -1);
  return { rank: entries.rankOf(key), key, order: { compareWithEntry } };
}

/** The lowest and the highest entry within the bounds, if there are any. */
function endsOf(entries: Entries, root: Ref | Null, { bounds }: Range): [Position, Position] | undefined {
  let [lowest, highest]: (Position | undefined)[] = [];
  for (const [side, key] of bounds) {
    const found = findPosition(entries.tree, root, side, probeOf(entries, side, key));
    if (!found) return undefined;
    if (side === "at or after") lowest = lowest && isBefore(found, lowest) ? lowest : found;
    else highest = highest && isBefore(highest, found) ? highest : found;
  }
  lowest ??= findPosition(entries.tree, root, "at or after");
  highest ??= findPosition(entries.tree, root, "at or before");
  return lowest && highest && !isBefore(highest, lowest) ? [lowest, highest] : undefined;
}

export function countRange(entries: Entries, root: Ref | Null, range: Range): number {
  const [first, last] = endsOf(entries, root, range)?.map((end) => countBefore(entries.tree, root as Ref, end)) ?? [
    1, 0,
  ];
  return last - first + 1;
}

export function openRange(entries: Entries, root: Ref | Null, range: Range): RangeCursor {
  const [{ tree }, { offset, reverse }] = [entries, range];
  const ends = endsOf(entries, root, range);
  if (!ends || offset === 0 || root === NULL) return new RangeCursor(tree, ends, reverse);
  const [first, last] = ends.map((end) => countBefore(tree, root, end));
  if (offset > last - first) return new RangeCursor(tree, undefined, reverse);
  ends[Number(reverse)] = positionAt(tree, root, reverse ? last - offset : first + offset);
  return new RangeCursor(tree, ends, reverse);
}
