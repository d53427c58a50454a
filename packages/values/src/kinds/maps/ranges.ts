import type { Null, Ref } from "@catalpa/alloc";
import { checkChoice, readOptions } from "@catalpa/pages/checks";
import type { Input, Type } from "../../contract/type.js";
import { type Position, RangeCursor, type Side, findPosition } from "../../trees/range-cursor.js";
import type { Entries } from "./entries.js";

/** The keys that are at least `from` and less than `to`. Either bound may be left out. */
export interface KeyRange<K extends Type> {
  readonly from?: Input<K>;
  readonly to?: Input<K>;
  /** The same keys, from the highest down. Default: false. */
  readonly reverse?: boolean;
}

export function readRange(bounds: KeyRange<Type>): KeyRange<Type> {
  const { from, to, reverse = false } = readOptions(bounds, ["from", "to", "reverse"]);
  return { from, to, reverse: checkChoice("reverse", reverse, [true, false]) };
}

/** It may collect. */
export function openRange(
  entries: Entries,
  root: () => Ref | Null,
  { from, to, reverse }: KeyRange<Type>,
): RangeCursor {
  const find = (side: Side, key: unknown): Position | undefined =>
    entries.key.runtime.operate(() => {
      const probe = key === undefined ? undefined : entries.probeFor(key);
      return findPosition(entries.tree, root(), side, probe);
    });
  return new RangeCursor(entries.tree, find("at or after", from), find("before", to), reverse === true);
}
