// A collection looks only at the handles that have changed, and its work on them is bounded by the nursery:
//
// - The log has those that were made or set since the last flip. It is short, since its length triggers a collection.
//   A flip freezes it, and the program goes on with a second one.
// - The released list has those that were let go while they were at rest. Releasing never collects, so it can be long.
//   Its entries keep their counts and stay taken until a collection has the budget for them. Only a flip makes one
//   droppable, since until then the program may be using its object without a count.
//
// Invariant: an entry with no change in the log has a count on what it holds, or will have when the frozen log is traced.

import { nurseryBytes } from "@catalpa/alloc/core";
import { Work } from "@catalpa/alloc/layout";
import { add, type bool, i32, min, read, write } from "@catalpa/pages/primitives";
import { Change, Entry, Root } from "../src/layout.js";
import { changeAt, changeCount, freezeLog, logChange, ensureChanges } from "./change-log.js";
import { entryOf, freeEntry, handleAt, hasFreeEntry, removeHandlePageIfEmpty, takeEntry } from "./handle-pages.js";
import { rootBlock } from "./imports.js";

/** More than 1, so that dropping gains on making. */
const DROPS_PER_CHANGE: i32 = 2;

export function hasRoomForHandle(): bool {
  return ensureChanges(1) && hasFreeEntry();
}

/** The address of the handle's change in the log, or 0. */
function changeOf(handle: i32): i32 {
  const index = read(entryOf(handle), Entry.Link) >>> 1;
  if (index >= changeCount()) return 0;
  const change = changeAt(index);
  return read(change, Change.Entry) === handle ? change : 0;
}

/** The address of one of a page's entries if it is held and has no change in the log, and otherwise 0. */
export function entryAtRest(page: i32, index: i32): i32 {
  const handle = handleAt(page, index);
  return (read(entryOf(handle), Entry.Held) & Entry.Free) !== 0 || changeOf(handle) !== 0 ? 0 : entryOf(handle);
}

/** The log must have room. */
export function setHandle(handle: i32, replaced: i32, held: i32): void {
  const entry = entryOf(handle);
  const change = changeOf(handle);
  if (change !== 0) {
    write(change, Change.Held, held);
  } else {
    write(entry, Entry.Link, changeCount() << 1);
    logChange(handle, replaced, held);
  }
  write(entry, Entry.Held, held);
}

/** There must be room. */
export function createHandle(ref: i32): i32 {
  const handle = takeEntry();
  add(rootBlock, Root.HandleCount, 1);
  setHandle(handle, 0, ref);
  return handle;
}

export function releaseHandle(handle: i32): void {
  const change = changeOf(handle);
  add(rootBlock, Root.HandleCount, -1);
  if (change !== 0) {
    write(change, Change.Held, 0);
    freeEntry(handle);
    return;
  }
  const entry = entryOf(handle);
  const next = read(rootBlock, Root.Released);
  write(entry, Entry.Held, read(entry, Entry.Held) | Entry.Released);
  write(entry, Entry.Link, next);
  if (next === 0) write(rootBlock, Root.FirstReleased, handle);
  write(rootBlock, Root.Released, handle);
  add(rootBlock, Root.ReleasedCount, 1);
}

/**
 * The handles' part of a flip, in constant time.
 * @param isTraced Whether the changes have been counted. If not, `takeHeld` is to give them.
 */
export function freezeHandles(isTraced: bool): void {
  freezeLog(isTraced);
  if (read(rootBlock, Root.Released) === 0) return;
  write(entryOf(read(rootBlock, Root.FirstReleased)), Entry.Link, read(rootBlock, Root.Droppable));
  write(rootBlock, Root.Droppable, read(rootBlock, Root.Released));
  write(rootBlock, Root.DroppableCount, read(rootBlock, Root.ReleasedCount));
  write(rootBlock, Root.Released, 0);
}

/** The entries that were released before the last flip. */
export function droppableCount(): i32 {
  return read(rootBlock, Root.DroppableCount);
}

/** How many of those a collection drops, whatever its strategy. */
export function dropsPerCollection(): i32 {
  return min(droppableCount(), DROPS_PER_CHANGE * i32((nurseryBytes + Work.BytesPerChange - 1) / Work.BytesPerChange));
}

/** Frees one of them. Returns what it held, which is to be dropped, or null. */
export function takeReleased(): i32 {
  const handle = read(rootBlock, Root.Droppable);
  const held = read(entryOf(handle), Entry.Held) & ~Entry.Released;
  write(rootBlock, Root.Droppable, read(entryOf(handle), Entry.Link));
  add(rootBlock, Root.DroppableCount, -1);
  add(rootBlock, Root.ReleasedCount, -1);
  freeEntry(handle);
  removeHandlePageIfEmpty(handle);
  return held;
}
