// A page seen as slots of one size class: its bitmap of old slots, and its free list.
//
// A free list holds runs of slots, in address order, and allocation bumps through a run. It is threaded from the bitmap
// when a cursor opens the page, so nothing ever sweeps the objects of a page.

import { bitmapOf, countBits, descriptorOf, offsetOf, pageOf, pageShift, startOf } from "@catalpa/pages/core";
import { PageField, Paging } from "@catalpa/pages/layout";
import { type bool, copyBytes, highestBit, i32, lowestBit, min, read, write } from "@catalpa/pages/primitives";
import { Class, Cursor, Poison, Run } from "../src/layout.js";
import { isStressed } from "./imports.js";
import { classOf, copyFields } from "./objects.js";

const BIT_MASK: i32 = (1 << Paging.BitmapWordShift) - 1;

/** Gives an empty page to a size class. */
export function formatPage(page: i32, sizeClass: i32): void {
  const descriptor = descriptorOf(page);
  const slotBytes = read(classOf(sizeClass), Class.SlotBytes);
  if (read(descriptor, PageField.SlotBytes) === slotBytes) return;
  write(descriptor, PageField.SizeClass, sizeClass);
  write(descriptor, PageField.SlotBytes, slotBytes);
  write(descriptor, PageField.SlotCount, i32((1 << pageShift) / slotBytes));
  write(descriptor, PageField.SlotReciprocal, i32(((1 << Paging.ReciprocalShift) + slotBytes - 1) / slotBytes));
}

export function slotCountOf(page: i32): i32 {
  return read(descriptorOf(page), PageField.SlotCount);
}

/** The number of the slot that starts at an address. */
export function slotOf(ref: i32): i32 {
  return (offsetOf(ref) * read(descriptorOf(pageOf(ref)), PageField.SlotReciprocal)) >>> Paging.ReciprocalShift;
}

export function addressOfSlot(page: i32, slot: i32): i32 {
  return startOf(page) + slot * read(descriptorOf(page), PageField.SlotBytes);
}

export function isOldSlot(page: i32, slot: i32): bool {
  return (read(bitmapOf(page) + (slot >>> Paging.BitmapWordShift) * 4, 0) & (1 << slot)) !== 0;
}

/** Turns a young slot old, or an old slot free. */
export function flipSlot(page: i32, slot: i32): void {
  const word = bitmapOf(page) + (slot >>> Paging.BitmapWordShift) * 4;
  write(word, 0, read(word, 0) ^ (1 << slot));
}

/** Marks the page's first `count` slots as old, and returns how many of them were not. */
export function markSlotsOld(page: i32, count: i32): i32 {
  let gained = count;
  for (let word = bitmapOf(page); count > 0; count -= 32, word += 4) {
    const mask = count > BIT_MASK ? -1 : ~(-1 << count);
    const bits = read(word, 0);
    if (bits !== 0) gained -= countBits(bits & mask);
    write(word, 0, bits | mask);
  }
  return gained;
}

/** The first slot from `slot` on whose bit differs from those of `skipped`, or else the page's number of slots. */
function findSlot(page: i32, slot: i32, skipped: i32): i32 {
  const count = slotCountOf(page);
  for (; slot < count; slot = (slot | BIT_MASK) + 1) {
    const bits = (read(bitmapOf(page) + (slot >>> Paging.BitmapWordShift) * 4, 0) ^ skipped) >> slot;
    if (bits !== 0) return min(count, slot + lowestBit(bits));
  }
  return count;
}

export function nextOldSlot(page: i32, slot: i32): i32 {
  return findSlot(page, slot, 0);
}

export function nextFreeSlot(page: i32, slot: i32): i32 {
  return findSlot(page, slot, -1);
}

/**
 * Threads the page's runs from slot `from` on, and makes the first of them the cursor's next. Returns false if there is
 * no free slot.
 */
export function openRuns(cursor: i32, page: i32, from: i32): bool {
  const start = startOf(page);
  const slotBytes = read(descriptorOf(page), PageField.SlotBytes);
  const count = slotCountOf(page);
  // From the last slot down, so that each run is linked to the one that was found before it.
  let next = 0;
  let first = -1;
  let end = 0;
  let above = 0;
  for (let word = (count - 1) >> Paging.BitmapWordShift; word >= -1; word--) {
    const low = word << Paging.BitmapWordShift;
    let free = low + BIT_MASK < from ? 0 : ~read(bitmapOf(page) + word * 4, 0);
    if (count - low <= BIT_MASK) free &= ~(-1 << (count - low));
    if (low < from) free &= -1 << (from - low);
    // A bit for each slot that differs from the one above it.
    let edges = free ^ ((free >>> 1) | (above << BIT_MASK));
    above = free & 1;
    while (edges !== 0) {
      const bit = highestBit(edges);
      const offset = (low + bit + 1) * slotBytes;
      edges ^= 1 << bit;
      if (end === 0) {
        end = offset;
      } else {
        write(start + offset, 0, (next << Run.NextShift) | end | Run.Tag);
        first = offset;
        next = offset >>> 2;
        end = 0;
      }
    }
  }
  if (first < 0) return false;
  write(cursor, Cursor.Page, page);
  write(cursor, Cursor.NextRun, start + first);
  return true;
}

/** The same for a page that has no old slot, and so is one run. */
export function openEmptyPage(cursor: i32, page: i32): void {
  write(startOf(page), 0, (slotCountOf(page) * read(descriptorOf(page), PageField.SlotBytes)) | Run.Tag);
  write(cursor, Cursor.Page, page);
  write(cursor, Cursor.NextRun, startOf(page));
}

/** Moves a cursor to `run`, which is its next one. */
export function enterRun(cursor: i32, run: i32): void {
  const start = startOf(pageOf(run));
  const link = read(run, 0);
  const next = link >>> Run.NextShift;
  write(cursor, Cursor.Next, run);
  write(cursor, Cursor.Limit, start + (link & Run.EndMask));
  write(cursor, Cursor.NextRun, next === 0 ? 0 : start + next * 4);
}

export function roomAt(cursor: i32): i32 {
  return i32(read(cursor, Cursor.Limit) - read(cursor, Cursor.Next));
}

/** Puts the unused rest of the cursor's run back, as its next run. */
export function cutRun(cursor: i32): void {
  const rest = read(cursor, Cursor.Next);
  const link = offsetOf(read(cursor, Cursor.NextRun)) >>> 2;
  const end = i32(read(cursor, Cursor.Limit) - startOf(read(cursor, Cursor.Page)));
  write(rest, 0, (link << Run.NextShift) | end | Run.Tag);
  write(cursor, Cursor.NextRun, rest);
  write(cursor, Cursor.Limit, rest);
}

/** Leaves a cursor with no room and no further run. */
export function closeCursor(cursor: i32): void {
  write(cursor, Cursor.Next, 0);
  write(cursor, Cursor.Limit, 0);
  write(cursor, Cursor.NextRun, 0);
}

/** Under stress, overwrites every slot of the page that is not old. */
export function poisonPage(page: i32): void {
  if (isStressed === 0) return;
  const slotBytes = read(descriptorOf(page), PageField.SlotBytes);
  for (let first = nextFreeSlot(page, 0); first < slotCountOf(page);) {
    const end = nextOldSlot(page, first);
    const start = addressOfSlot(page, first);
    const bytes = (end - first) * slotBytes;
    write(start, 0, Poison.Word);
    for (let done = 4; done < bytes; done *= 2) copyBytes(start + done, start, min(done, bytes - done));
    first = nextFreeSlot(page, end);
  }
}

/** Copies an object, header and all, into a free slot of a page of its size, which it marks as old. */
export function copyToSlot(ref: i32, page: i32, slot: i32): i32 {
  const copy = addressOfSlot(page, slot);
  copyFields(copy, ref, read(descriptorOf(page), PageField.SlotBytes));
  write(copy, 0, read(ref, 0));
  flipSlot(page, slot);
  return copy;
}
