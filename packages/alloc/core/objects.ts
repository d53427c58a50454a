// What the loops need to know of an object and of its size class.

import { pageOf, startOf } from "@catalpa/pages/core";
import { Paging } from "@catalpa/pages/layout";
import { type bool, copyPair, i32, read, rotateRight } from "@catalpa/pages/primitives";
import { Alloc, Class, Cursor, Header, TypeEntry } from "../src/layout.js";
import { allocBlock, cursors, halfHeapStart, typeEntries } from "./imports.js";

/** So many objects of one page in a row are taken as a sign that the rest of it will be wanted too. */
export const DENSE_SLOTS: i32 = 32;
const CACHE_LINE_WORDS: i32 = 16;

/**
 * Whether a reference field's word leads to the heap. Null does not, nor an integer with its low bit set, nor the address of a
 * constant below the pages. Rotating the low bit into the sign makes one comparison do.
 */
export function isOnHeap(word: i32): bool {
  return rotateRight(word) >= halfHeapStart;
}

export function typeEntryOf(header: i32): i32 {
  return read(typeEntries + ((header & Header.TypeMask) >>> (Header.TypeShift - 2)), 0);
}

export function sizeClassOf(entry: i32): i32 {
  return (entry >>> TypeEntry.ClassShift) & TypeEntry.ClassMask;
}

/** The address of an object's last reference, or of its header if it has none. */
export function lastFieldOf(object: i32, entry: i32): i32 {
  return i32(object + (entry & TypeEntry.RefsMask) * 4);
}

export function isYoung(ref: i32): bool {
  return (read(ref, 0) & Header.TagMask) === Header.Young;
}

export function classOf(sizeClass: i32): i32 {
  return allocBlock + Alloc.Classes * 4 + sizeClass * Class.Bytes;
}

export function binsOf(sizeClass: i32): i32 {
  return allocBlock + (Alloc.Bins + sizeClass * Paging.Bins) * 4;
}

export function allocationCursorOf(sizeClass: i32): i32 {
  return cursors + ((sizeClass << Cursor.ClassShift) + Cursor.Allocation) * 4;
}

export function evacuationCursorOf(sizeClass: i32): i32 {
  return cursors + ((sizeClass << Cursor.ClassShift) + Cursor.Evacuation) * 4;
}

/** Copies from the end, so that a slot of an odd number of words leaves out its header and not a field. */
export function copyFields(to: i32, from: i32, slotBytes: i32): void {
  let offset = slotBytes - 8;
  copyPair(to + offset, from + offset);
  while (offset >= 8) {
    offset -= 8;
    copyPair(to + offset, from + offset);
  }
}

/**
 * WebAssembly has no prefetch. So this loads the children's headers in a loop that does not wait for them, and their
 * cache misses overlap. The caller must store the result somewhere. What is no object loads address 0 instead.
 */
export function prefetchChildren(object: i32): i32 {
  let sink = 0;
  const last = lastFieldOf(object, typeEntryOf(read(object, 0)));
  for (let field = object; field !== last; field += 4) {
    const child = read(field, 1);
    sink ^= read(child & -i32(isOnHeap(child)), 0);
  }
  return sink;
}

/** The same for a whole page. The processor does not foresee a walk down a tree by itself. */
export function prefetchPage(page: i32): i32 {
  let sink = 0;
  let line = startOf(page);
  do {
    sink ^= read(line, 0) ^ read(line, CACHE_LINE_WORDS);
    sink ^= read(line, 2 * CACHE_LINE_WORDS) ^ read(line, 3 * CACHE_LINE_WORDS);
    line += 4 * CACHE_LINE_WORDS * 4;
  } while (pageOf(line) === page);
  return sink;
}
