// The objects that were roots at the last collection, and those that are now. Being a root is worth one count, so a
// collection changes counts only for the difference between the two lists. It finds that by walking them side by side,
// and can stop anywhere:
//
//            0          Dropped    Departed      PassedPrevious
//  previous  │ dropped  │ to drop  │ done with   │ to compare │
//  current   │ counted          │ to compare │
//            0                  PassedCurrent
//
// Sorted lists give the least difference. Any others give a right one, in which an object has a count for each mention.

import { objectAt } from "@catalpa/alloc/core";
import { addressAt, lengthOf, pushWord, ensureWords, shortenList, wordAt } from "@catalpa/pages/core";
import { List } from "@catalpa/pages/layout";
import { add, type bool, copyBytes, i32, read, write } from "@catalpa/pages/primitives";
import { Root } from "../src/layout.js";
import { globalsBase, rootBlock, stackBase } from "./imports.js";

/** Sorting more roots than this would take longer than a slice. */
const MAX_SORTED_ROOTS: i32 = List.FirstWords;

/** The address of one of the block's lists. */
export function listAt(field: i32): i32 {
  return i32(rootBlock + field * 4);
}

export function previousRoots(): i32 {
  return read(rootBlock, Root.Previous);
}

export function currentRoots(): i32 {
  return read(rootBlock, Root.Current);
}

/** How many words a root strategy is shown. */
export function candidateCount(): i32 {
  return read(rootBlock, Root.Depth) + read(rootBlock, Root.GlobalCount);
}

export function clearCurrentRoots(): void {
  write(currentRoots(), List.Length, 0);
  write(rootBlock, Root.Borrowed, 0);
}

/** Returns false if there is no room for it. */
export function addRoot(list: i32, ref: i32): bool {
  if (!ensureWords(list, 1)) return false;
  pushWord(list, ref);
  return true;
}

function addAmbiguous(words: i32, count: i32): bool {
  for (let i = 0; i < count; i++) {
    const ref = objectAt(read(words + i * 4, 0));
    if (ref !== 0 && !addRoot(currentRoots(), ref)) return false;
  }
  return true;
}

/** Sorts a list that lies in one piece, as signed integers, and leaves each word once. */
function sortDistinct(list: i32): void {
  const words = addressAt(list, 0);
  let count = 0;
  for (let i = 0; i < lengthOf(list); i++) {
    const ref = read(words + i * 4, 0);
    let place = count;
    while (place > 0 && read(words + (place - 1) * 4, 0) > ref) place--;
    if (place > 0 && read(words + (place - 1) * 4, 0) === ref) continue;
    if (place < count) copyBytes(words + (place + 1) * 4, words + place * 4, (count - place) * 4);
    write(words + place * 4, 0, ref);
    count++;
  }
  write(list, List.Length, count);
}

/** The default strategy: takes what the words of the stack and the globals point into. Returns false if there is no room. */
export function scanConservatively(): bool {
  clearCurrentRoots();
  if (!addAmbiguous(stackBase, read(rootBlock, Root.Depth))) return false;
  if (!addAmbiguous(globalsBase, read(rootBlock, Root.GlobalCount))) return false;
  if (lengthOf(currentRoots()) <= MAX_SORTED_ROOTS) sortDistinct(currentRoots());
  return true;
}

export function rootsToCompare(): i32 {
  const previous = lengthOf(previousRoots()) - read(rootBlock, Root.PassedPrevious);
  return 2 * previous + lengthOf(currentRoots()) - read(rootBlock, Root.PassedCurrent);
}

/** One step of the walk. Returns a root that is new, or null. */
export function compareRoots(): i32 {
  const p = read(rootBlock, Root.PassedPrevious);
  const c = read(rootBlock, Root.PassedCurrent);
  const was = p < lengthOf(previousRoots()) ? wordAt(previousRoots(), p) : 0;
  const is = c < lengthOf(currentRoots()) ? wordAt(currentRoots(), c) : 0;
  const hasGone = is === 0 || (was !== 0 && was < is);
  if (hasGone || was === is) write(rootBlock, Root.PassedPrevious, p + 1);
  if (!hasGone) {
    write(rootBlock, Root.PassedCurrent, c + 1);
    return was === is ? 0 : is;
  }
  write(addressAt(previousRoots(), read(rootBlock, Root.Departed)), 0, was);
  add(rootBlock, Root.Departed, 1);
  return 0;
}

export function rootsToDrop(): i32 {
  return read(rootBlock, Root.Departed) - read(rootBlock, Root.Dropped);
}

export function takeDepartedRoot(): i32 {
  add(rootBlock, Root.Dropped, 1);
  return wordAt(previousRoots(), read(rootBlock, Root.Dropped) - 1);
}

/** Makes the current roots the previous ones. The other list keeps room for as many. */
export function swapRootSets(): void {
  const previous = previousRoots();
  const length = lengthOf(currentRoots()) - read(rootBlock, Root.Borrowed);
  shortenList(currentRoots(), length, length);
  shortenList(previous, 0, length);
  write(rootBlock, Root.Previous, currentRoots());
  write(rootBlock, Root.Current, previous);
  write(rootBlock, Root.Borrowed, 0);
  write(rootBlock, Root.Dropped, 0);
  write(rootBlock, Root.Departed, 0);
  write(rootBlock, Root.PassedPrevious, 0);
  write(rootBlock, Root.PassedCurrent, 0);
}
