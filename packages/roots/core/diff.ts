// The stack, the globals and a guest's watched words as one set of roots, and the steps that bring their counts up to date.
// A scan finds them. Every root that is new is then counted, and only after that is any dropped.

import { lengthOf, shortenList, wordAt } from "@catalpa/pages/core";
import { add, type bool, i32, max, read, write } from "@catalpa/pages/primitives";
import { Root } from "../src/layout.js";
import { rootBlock } from "./imports.js";
import {
  compareRoots,
  currentRoots,
  listAt,
  rootsToCompare,
  rootsToDrop,
  swapRootSets,
  takeDepartedRoot,
} from "./root-sets.js";
import { addedWatchedAt, poppedWords, takeDepartedWatched, watchedSteps } from "./watched-words.js";

export function isDiffing(): bool {
  return read(rootBlock, Root.IsDiffing) !== 0;
}

/** After a scan: how many there are to ask `pinnedRootAt` for. */
export function pinnedRootCount(): i32 {
  return lengthOf(currentRoots()) + watchedSteps();
}

/** A root that may be young, or null. Once one has been asked for, the collection must go ahead. */
export function pinnedRootAt(index: i32): i32 {
  const length = lengthOf(currentRoots());
  return index < length ? wordAt(currentRoots(), index) : addedWatchedAt(index - length);
}

/** After a scan. There must be no other until `endDiff`. */
export function beginDiff(): void {
  write(rootBlock, Root.IsDiffing, 1);
  write(rootBlock, Root.HoldsNewWeak, i32(lengthOf(listAt(Root.NewWeak)) > 0));
  shortenList(listAt(Root.NewWeak), 0, 0);
  add(rootBlock, Root.Flips, 1);
}

export function stepsToAdd(): i32 {
  return rootsToCompare() + max(0, watchedSteps() - read(rootBlock, Root.Counted));
}

/** One of those steps. Returns an object to count, or null. */
export function takeAdded(): i32 {
  if (rootsToCompare() > 0) return compareRoots();
  add(rootBlock, Root.Counted, 1);
  return addedWatchedAt(read(rootBlock, Root.Counted) - 1);
}

/** It may grow while there are steps to add. */
export function stepsToDrop(): i32 {
  return rootsToDrop() + watchedSteps() + poppedWords();
}

/** One of those steps, when none is left to add. Returns an object to drop, or null. */
export function takeDeparted(): i32 {
  return rootsToDrop() > 0 ? takeDepartedRoot() : takeDepartedWatched();
}

export function endDiff(): void {
  swapRootSets();
  write(rootBlock, Root.LookedUp, 0);
  write(rootBlock, Root.Counted, 0);
  write(rootBlock, Root.IsDiffing, 0);
}
