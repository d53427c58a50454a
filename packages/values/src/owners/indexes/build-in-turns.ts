// Builds an index while the program goes on. Each round brings it from one snapshot of the store to the next, and the first starts
// from no rows. A round that ends with the store unchanged is the last.

import { NULL, type Null, type Ref } from "@catalpa/alloc";
import { readOptions } from "@catalpa/pages/checks";
import { type AbortOptions, checkSignal } from "../../contract/signals.js";
import { KeyDiff } from "../../trees/key-diff.js";
import { BYTES_PER_STEP, Turns } from "../turns.js";
import type { Version } from "../version.js";
import { type Definition, Row } from "./definition.js";
import { indexesOf } from "./indexes.js";

/** Returns the number of rows that differed. */
async function follow(
  definition: Definition,
  index: Version,
  before: Version | undefined,
  after: Version,
  turns: Turns,
): Promise<number> {
  const { entries, hold } = after;
  const { memory } = entries.tree;
  const diff = new KeyDiff(entries.tree, {
    compareKeys: (a, b) => entries.compareKeys(a, b),
    haveSameValue: () => false,
  });
  const rowOf = (entry: Ref | Null): Row | undefined => (entry === NULL ? undefined : new Row(entries, entry));
  const step = (): number => {
    const pinned = [memory.keep(diff.before), memory.keep(diff.after)];
    const [old, row] = pinned.map(rowOf);
    const [oldText, newText] = [definition.textOf(old), definition.textOf(row)];
    if (oldText !== undefined) index.deleteEntry(index.entries.probeOf(oldText));
    if (newText !== undefined) index.putEntry(...definition.entryOf(index, newText, row as Row));
    return pinned[1] === NULL ? 0 : entries.weigh(pinned[1], BYTES_PER_STEP);
  };
  let count = 0;
  for (; diff.next(before?.root ?? NULL, after.root); count++)
    if (turns.isDue(hold.runtime.operate(step))) await turns.next();
  return count;
}

export async function buildInTurns(rows: Version, definition: Definition, options: AbortOptions = {}): Promise<void> {
  const { signal } = readOptions(options, ["signal"]);
  checkSignal(signal);
  const turns = new Turns(rows.hold.runtime, signal);
  await turns.next();
  const index = definition.createVersion();
  const held = new Set([index]);
  try {
    for (let before: Version | undefined, count = Infinity, writes = -1; writes !== rows.writes;) {
      const after = rows.copy("snapshot");
      held.add(after);
      ({ writes } = rows);
      const changed = await follow(definition, index, before, after, turns);
      // Where the program writes nearly as fast as this follows, only longer steps will ever catch up.
      if (changed > count / 2) turns.scale *= 2;
      if (before && held.delete(before)) before.hold.release();
      [before, count] = [after, changed];
    }
    rows.hold.check();
    indexesOf(rows).add(definition, index);
    held.delete(index);
  } finally {
    for (const { hold } of held) hold.release();
  }
}
