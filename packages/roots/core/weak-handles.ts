// Handles that keep nothing alive, numbered from 1. Their objects stay in place, and the allocator clears them when those are freed.
// A handle that is new or has been read does hold its object for a collection, until that has seen where the program has put it.

import { allocBlock, increment, isOnHeap, linkWeak, unlinkWeak } from "@catalpa/alloc/core";
import { Alloc, Weak } from "@catalpa/alloc/layout";
import {
  addressAt,
  descriptorOf,
  extendList,
  lengthOf,
  pageOf,
  pushWord,
  ensureWords,
  shortenList,
  wordAt,
} from "@catalpa/pages/core";
import { PageField } from "@catalpa/pages/layout";
import { type bool, i32, read, u32, write } from "@catalpa/pages/primitives";
import { Root } from "../src/layout.js";
import { rootBlock } from "./imports.js";
import { addRoot, currentRoots, listAt, previousRoots } from "./root-sets.js";

/** The address of a handle's {@link Weak}, or 0 if the number is not that of a handle in use. */
export function weakAt(number: i32): i32 {
  const handles = listAt(Root.WeakHandles);
  if (u32(number - 1) >= u32(i32(lengthOf(handles) / Weak.Words))) return 0;
  const weak = addressAt(handles, (number - 1) * Weak.Words);
  return read(weak, Weak.Number) === number ? weak : 0;
}

/** Returns 0 if there is no room. What is not on the heap never dies. A finalizer of 0 is none. */
export function createWeak(word: i32, finalizer: i32, data: i32): i32 {
  const handles = listAt(Root.WeakHandles);
  let number = read(rootBlock, Root.FreeWeak);
  if (number === 0 && !ensureWords(handles, Weak.Words)) return 0;
  if (isOnHeap(word) && !addRoot(listAt(Root.NewWeak), word)) return 0;
  const weak = number === 0 ? extendList(handles, Weak.Words) : addressAt(handles, (number - 1) * Weak.Words);
  if (number === 0) number = i32(lengthOf(handles) / Weak.Words);
  else write(rootBlock, Root.FreeWeak, read(weak, Weak.Next));
  write(weak, Weak.Object, word);
  write(weak, Weak.Link, 0);
  write(weak, Weak.HeldUntil, read(rootBlock, Root.Flips) + 2);
  write(weak, Weak.Finalizer, finalizer);
  write(weak, Weak.Data, data);
  write(weak, Weak.Number, number);
  if (isOnHeap(word)) linkWeak(weak, descriptorOf(pageOf(word)) + PageField.FirstWeak * 4);
  return number;
}

/** Whether the handle's word can be given to the program as it is. */
export function isWeakHeld(weak: i32): bool {
  return !isOnHeap(read(weak, Weak.Object)) || i32(read(weak, Weak.HeldUntil) - read(rootBlock, Root.Flips)) > 0;
}

/** Counts its object until the next flip, since garbage may be all that still does. Returns false if there is no room. */
export function holdWeak(weak: i32): bool {
  if (!addRoot(listAt(Root.ReadWeak), read(weak, Weak.Object))) return false;
  increment(read(weak, Weak.Object));
  write(weak, Weak.HeldUntil, read(rootBlock, Root.Flips) + 1);
  return true;
}

/** Its finalizer is not run. */
export function releaseWeak(weak: i32): void {
  unlinkWeak(weak);
  write(weak, Weak.Next, read(rootBlock, Root.FreeWeak));
  write(rootBlock, Root.FreeWeak, read(weak, Weak.Number));
  write(weak, Weak.Number, -read(weak, Weak.Number));
}

/** A handle whose finalizer is due, each once, or 0. It is still to be released. */
export function takeDueWeak(): i32 {
  const weak = read(allocBlock, Alloc.DueWeak);
  if (weak !== 0) unlinkWeak(weak);
  return weak;
}

/** Whether the next flip will let go of something that only a weak handle holds. */
export function holdsBriefly(): bool {
  return read(rootBlock, Root.HoldsNewWeak) !== 0 || lengthOf(listAt(Root.ReadWeak)) > 0;
}

function appendList(to: i32, from: i32): bool {
  if (!ensureWords(to, lengthOf(from))) return false;
  for (let i = 0; i < lengthOf(from); i++) pushWord(to, wordAt(from, i));
  return true;
}

/**
 * Part of a scan. The objects of new handles become roots of this collection. Those that were read join the roots of the last, which
 * have a count as they do. Returns false if there is no room.
 */
export function scanWeakHandles(): bool {
  if (!appendList(previousRoots(), listAt(Root.ReadWeak))) return false;
  shortenList(listAt(Root.ReadWeak), 0, 0);
  return appendList(currentRoots(), listAt(Root.NewWeak));
}
