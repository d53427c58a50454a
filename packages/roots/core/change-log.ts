// The handles that have changed between two flips, each once, and every write to a slot of an old node. A collection counts what
// was put in, and then drops what was taken out. The log has all that it needs for that, so they may change again meanwhile.
//
// A write records its node but not the field, so moving a reference within a node needs no entry.
//
// Invariant: the references of an old node that have no count are those that the logs have put in and not yet traced.

import { lastFieldOf, typeEntryOf } from "@catalpa/alloc/core";
import { Header } from "@catalpa/alloc/layout";
import { addressAt, extendList, lengthOf, ensureWords, shortenList } from "@catalpa/pages/core";
import { add, type bool, i32, read, write } from "@catalpa/pages/primitives";
import { Change, Root } from "../src/layout.js";
import { entryOf, removeHandlePageIfEmpty } from "./handle-pages.js";
import { rootBlock } from "./imports.js";

export function changeCount(): i32 {
  return i32(lengthOf(read(rootBlock, Root.Log)) / Change.Words);
}

export function changeAt(index: i32): i32 {
  return addressAt(read(rootBlock, Root.Log), index * Change.Words);
}

export function isLogDue(): bool {
  return changeCount() >= read(rootBlock, Root.DueChanges);
}

export function ensureChanges(count: i32): bool {
  return ensureWords(read(rootBlock, Root.Log), count * Change.Words);
}

/** Its room must have been made sure of. */
export function logChange(entry: i32, replaced: i32, held: i32): void {
  const change = extendList(read(rootBlock, Root.Log), Change.Words);
  write(change, Change.Entry, entry);
  write(change, Change.Replaced, replaced);
  write(change, Change.Held, held);
}

/** For a trace that moves objects: the address of the word that is to follow what a change holds, or 0 if it holds nothing. */
export function wordToTrace(change: i32): i32 {
  const held = read(change, Change.Held);
  const entry = read(change, Change.Entry);
  if ((entry & Change.IsNode) === 0) return held === 0 ? 0 : entryOf(entry);
  // If this was young, an earlier change has put it in.
  const replaced = read(change, Change.Replaced);
  const header = replaced === 0 ? Header.Old : read(replaced, 0);
  if ((header & Header.TagMask) === Header.Forwarded) write(change, Change.Replaced, header & ~Header.TagMask);
  write(change, Change.Traced, held);
  return held === 0 ? 0 : change + Change.Traced * 4;
}

/** After that word was traced: if the change is a node's and its object has moved, has the node follow it. */
export function followTraced(change: i32): void {
  const held = read(change, Change.Held);
  const copy = read(change, Change.Traced);
  if ((read(change, Change.Entry) & Change.IsNode) === 0 || copy === held) return;
  const node = read(change, Change.Entry) ^ Change.IsNode;
  const last = lastFieldOf(node, typeEntryOf(read(node, 0)));
  for (let field = node; field !== last; field += 4) if (read(field, 1) === held) write(field, 1, copy);
}

export function frozenChangeCount(): i32 {
  return i32(lengthOf(read(rootBlock, Root.FrozenLog)) / Change.Words);
}

/** The frozen log must have been used up. */
export function freezeLog(isTraced: bool): void {
  const log = read(rootBlock, Root.Log);
  write(rootBlock, Root.Traced, isTraced ? changeCount() : 0);
  write(rootBlock, Root.Log, read(rootBlock, Root.FrozenLog));
  write(rootBlock, Root.FrozenLog, log);
}

export function untracedChangeCount(): i32 {
  return frozenChangeCount() - read(rootBlock, Root.Traced);
}

/** What the next frozen change holds, which is to be counted, or null. */
export function takeHeld(): i32 {
  const traced = read(rootBlock, Root.Traced);
  write(rootBlock, Root.Traced, traced + 1);
  return read(addressAt(read(rootBlock, Root.FrozenLog), traced * Change.Words), Change.Held);
}

/** Once all are traced: forgets the last frozen change. Returns what it has replaced, which is to be dropped, or null. */
export function takeReplaced(): i32 {
  const log = read(rootBlock, Root.FrozenLog);
  const length = lengthOf(log) - Change.Words;
  const change = addressAt(log, length);
  const entry = read(change, Change.Entry);
  const replaced = read(change, Change.Replaced);
  shortenList(log, length, length);
  add(rootBlock, Root.Traced, -1);
  if ((entry & Change.IsNode) === 0) removeHandlePageIfEmpty(entry);
  return replaced;
}
