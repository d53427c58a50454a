// The old space's page accounts: how full each page is, which bin that puts it in, and the totals.
//
// They are deferred. The hot loops flip a slot's bit and defer the change, which puts the page on the unsettled list.
// Settling then visits each such page once, however many of its slots changed.
//
// Invariant: between two settlements the changes all have one sign, so a listed page's balance is never 0.

import {
  descriptorOf,
  fileInBins,
  isFrozen,
  keepPage,
  linkPage,
  pageShift,
  putPage,
  setState,
  unlinkPage,
} from "@catalpa/pages/core";
import { PageField, PageState, Paging } from "@catalpa/pages/layout";
import { add, addFloat, f64, i32, read, readFloat, write } from "@catalpa/pages/primitives";
import { Alloc, Class, Cursor } from "../src/layout.js";
import { allocBlock } from "./imports.js";
import { binsOf, classOf, evacuationCursorOf } from "./objects.js";
import { poisonPage, slotCountOf } from "./slots.js";
import { clearDeadWeak } from "./weak-lists.js";

export function oldBytes(): f64 {
  return readFloat(allocBlock, Alloc.OldBytes);
}

export function usedSlotsOf(page: i32): i32 {
  return read(descriptorOf(page), PageField.UsedSlots);
}

/** Notes that the page has gained `slots` old slots, or lost them if the number is negative. @inline */
export function deferSlots(page: i32, slots: i32): void {
  const descriptor = descriptorOf(page);
  const balance = read(descriptor, PageField.UnsettledSlots);
  write(descriptor, PageField.UnsettledSlots, balance + slots);
  if (balance === 0) {
    write(descriptor, PageField.NextUnsettled, read(allocBlock, Alloc.Unsettled));
    write(allocBlock, Alloc.Unsettled, page);
  }
}

/** Enters a change of `slots` old slots in the page's account and in the totals. */
export function bookSlots(page: i32, slots: i32): void {
  const descriptor = descriptorOf(page);
  const before = read(descriptor, PageField.UsedSlots);
  const pages = i32(before + slots > 0) - i32(before > 0);
  const sizeClass = classOf(read(descriptor, PageField.SizeClass));
  write(descriptor, PageField.UsedSlots, before + slots);
  addFloat(allocBlock, Alloc.OldBytes, f64(slots * read(descriptor, PageField.SlotBytes)));
  add(allocBlock, Alloc.OldObjects, slots);
  add(allocBlock, Alloc.OldPages, pages);
  add(sizeClass, Class.Holes, pages * read(descriptor, PageField.SlotCount) - slots);
}

/** Puts a page that no cursor is on where its account says: in a bin, in none if it is full, or in the pool. */
export function filePage(page: i32): void {
  const used = usedSlotsOf(page);
  poisonPage(page);
  if (used === 0) {
    unlinkPage(page);
    putPage(page);
  } else {
    setState(page, PageState.Old);
    fileInBins(binsOf(read(descriptorOf(page), PageField.SizeClass)), page, used, slotCountOf(page));
  }
}

/** Files up to `maxPages` of a list's pages. Returns how many. */
export function filePagesOf(list: i32, maxPages: i32): i32 {
  let pages = 0;
  for (; pages < maxPages && read(list, 0) !== Paging.None; pages++) filePage(read(list, 0));
  return pages;
}

/** Files the evacuation page of a size class, if it has one, and leaves the class without. */
export function retireEvacuationPage(sizeClass: i32): void {
  const cursor = evacuationCursorOf(sizeClass);
  if (read(cursor, Cursor.Page) !== Paging.None) filePage(read(cursor, Cursor.Page));
  write(cursor, Cursor.Page, Paging.None);
}

/**
 * A lent page gains slots only by promotion in place, and that takes it out of the pool. A frozen one must stay out of
 * the bins too, since the trace may yet reach the objects in its other slots.
 */
function keepLentPage(page: i32): void {
  const wasFrozen = isFrozen(page);
  keepPage(page, PageState.Reused);
  if (wasFrozen) linkPage(page, read(allocBlock, Alloc.FrozenList));
  else filePage(page);
}

function settlePage(page: i32): void {
  const descriptor = descriptorOf(page);
  const slots = read(descriptor, PageField.UnsettledSlots);
  const state = read(descriptor, PageField.State);
  write(descriptor, PageField.UnsettledSlots, 0);
  bookSlots(page, slots);
  if (slots < 0) {
    addFloat(allocBlock, Alloc.FreedBytes, f64(-slots * read(descriptor, PageField.SlotBytes)));
    if (read(descriptor, PageField.FirstWeak) !== 0) clearDeadWeak(page);
  }
  // The nursery files a reused page when it is done with it. The other kinds stay what they are until they are empty.
  if (state === PageState.Reused) return;
  if (state === PageState.Empty) keepLentPage(page);
  else if (state !== PageState.Old && usedSlotsOf(page) > 0) poisonPage(page);
  else if (state === PageState.Evacuation) retireEvacuationPage(read(descriptor, PageField.SizeClass));
  else filePage(page);
}

/** Returns how many pages that took. */
export function settlePages(): i32 {
  let pages = 0;
  for (let page = read(allocBlock, Alloc.Unsettled); page !== Paging.None; pages++) {
    const next = read(descriptorOf(page), PageField.NextUnsettled);
    settlePage(page);
    page = next;
  }
  write(allocBlock, Alloc.Unsettled, Paging.None);
  return pages;
}

/** The list of the pages that compaction is vacating. */
export function vacatingList(): i32 {
  return i32(allocBlock + Alloc.Compacting * 4);
}

/** Takes an old page out of its bin, until it is empty or is filed again. */
export function vacatePage(page: i32): void {
  unlinkPage(page);
  setState(page, PageState.Compacting);
  linkPage(page, vacatingList());
}

/** How many pages a size class could do without, if its objects lay together. */
export function surplusPagesOf(sizeClass: i32): i32 {
  const slotCount = i32((1 << pageShift) / read(classOf(sizeClass), Class.SlotBytes));
  return i32(read(classOf(sizeClass), Class.Holes) / slotCount);
}

export function allSurplusPages(): i32 {
  let pages = 0;
  for (let sizeClass = 0; sizeClass < Alloc.ClassCount; sizeClass++) pages += surplusPagesOf(sizeClass);
  return pages;
}
