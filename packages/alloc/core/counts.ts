// The reference counts of old objects. A count is the object's references from old objects, plus its counted handles,
// plus one if it was a root at the last collection. It is exact however large: what a header cannot hold is spilled.
//
// Invariant: the count in the header of an object that is not queued is at least 1 between collections.

import { descriptorOf, pageOf } from "@catalpa/pages/core";
import { PageField } from "@catalpa/pages/layout";
import { add, type bool, f64, type i32, read, write } from "@catalpa/pages/primitives";
import { Alloc, Header, Spill } from "../src/layout.js";
import { allocBlock } from "./imports.js";

/** The address of the word that points to the object's entry in the spill table. It must have one. @inline */
function spillLinkOf(ref: i32): i32 {
  let link = descriptorOf(pageOf(ref)) + PageField.FirstSpill * 4;
  while (read(read(link, 0), Spill.Object) !== ref) link = read(link, 0) + Spill.Next * 4;
  return link;
}

/** @inline */
function addSpill(ref: i32, units: i32): void {
  const descriptor = descriptorOf(pageOf(ref));
  let entry = read(allocBlock, Alloc.FreeSpill);
  if (entry !== 0) {
    write(allocBlock, Alloc.FreeSpill, read(entry, Spill.Next));
  } else {
    entry = read(allocBlock, Alloc.UnusedSpill);
    add(allocBlock, Alloc.UnusedSpill, Spill.Words * 4);
  }
  write(entry, Spill.Object, ref);
  write(entry, Spill.Units, units);
  write(entry, Spill.Next, read(descriptor, PageField.FirstSpill));
  write(descriptor, PageField.FirstSpill, entry);
}

function removeSpill(link: i32): void {
  const entry = read(link, 0);
  write(link, 0, read(entry, Spill.Next));
  write(entry, Spill.Next, read(allocBlock, Alloc.FreeSpill));
  write(allocBlock, Alloc.FreeSpill, entry);
}

export function isCountFull(header: i32): bool {
  return header >>> Header.CountShift === Header.CountMax;
}

/** Moves a unit of the count out of a header that is full. @inline */
export function spillCount(ref: i32): void {
  const header = read(ref, 0);
  if (header & Header.Spilled) {
    const entry = read(spillLinkOf(ref), 0);
    add(entry, Spill.Units, 1);
  } else {
    addSpill(ref, 1);
  }
  write(ref, 0, (header - (Spill.Unit << Header.CountShift)) | Header.Spilled);
}

/** Moves a unit back into a header whose count is down to 1. */
export function unspillCount(ref: i32): void {
  const link = spillLinkOf(ref);
  const entry = read(link, 0);
  add(ref, 0, Spill.Unit << Header.CountShift);
  add(entry, Spill.Units, -1);
  if (read(entry, Spill.Units) > 0) return;
  add(ref, 0, -Header.Spilled);
  removeSpill(link);
}

export function referenceCountOf(ref: i32): f64 {
  const header = read(ref, 0);
  const units = header & Header.Spilled ? read(read(spillLinkOf(ref), 0), Spill.Units) : 0;
  return f64(header >>> Header.CountShift) + f64(units) * f64(Spill.Unit);
}

export function increment(ref: i32): void {
  if (isCountFull(read(ref, 0))) spillCount(ref);
  add(ref, 0, Header.CountOne);
}

/** Returns whether that was the last reference. */
export function decrement(ref: i32): bool {
  const header = read(ref, 0);
  const isLastInHeader = header >>> Header.CountShift === 1;
  const hasMore = isLastInHeader && (header & Header.Spilled) !== 0;
  if (hasMore) unspillCount(ref);
  add(ref, 0, -Header.CountOne);
  return isLastInHeader && !hasMore;
}

/** Gives the spilled part of an object's count, if it has one, to the copy that has its header. */
export function moveSpill(ref: i32, copy: i32): void {
  if ((read(copy, 0) & Header.Spilled) === 0) return;
  const link = spillLinkOf(ref);
  const units = read(read(link, 0), Spill.Units);
  removeSpill(link);
  addSpill(copy, units);
}
