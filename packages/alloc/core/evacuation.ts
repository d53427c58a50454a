// Where survivors are copied to. A size class keeps its evacuation page from one collection to the next, so that a few
// survivors a cycle share a page. Then it takes the emptiest partly filled page, and then an idle page of the pool. It
// never grows the heap, since that means page faults in a pause: with no page left, survivors are promoted in place.
//
// A cursor fills its page in address order, so the slots are marked as old in one stroke when it leaves the page.

import {
  descriptorOf,
  lowestInBins,
  pageShift,
  poolBlock,
  readyPages,
  setState,
  startOf,
  takePage,
  unlinkPage,
} from "@catalpa/pages/core";
import { PageField, PageState, Paging, Pool } from "@catalpa/pages/layout";
import { add, ceil, f64, i32, max, min, read, write } from "@catalpa/pages/primitives";
import { Alloc, Class, Cursor } from "../src/layout.js";
import { bookSlots, retireEvacuationPage } from "./accounts.js";
import { allocBlock, nurseryBytes } from "./imports.js";
import { binsOf, classOf, evacuationCursorOf } from "./objects.js";
import { closeCursor, formatPage, markSlotsOld, openEmptyPage, openRuns } from "./slots.js";

/** The idle pages that are kept for evacuation follow the survivors: from this share of the nursery up to all of it, or the cap. */
const MIN_STANDBY_SHARE: f64 = 1.0 / 32;
const MAX_STANDBY_BYTES: f64 = 2 * 1024 * 1024;
const STANDBY_PER_SURVIVOR: f64 = 1.5;
/** While there is an idle page, one that is 85% full is passed over: opening it would cost more than filling it. */
const BINS_TO_EVACUATE_TO: i32 = 17;

function closeEvacuationCursor(cursor: i32): void {
  if (read(cursor, Cursor.Limit) !== 0) {
    const page = read(cursor, Cursor.Page);
    const passedBytes = i32(read(cursor, Cursor.Next) - startOf(page));
    bookSlots(page, markSlotsOld(page, i32(passedBytes / read(descriptorOf(page), PageField.SlotBytes))));
  }
  closeCursor(cursor);
}

/** Gives an evacuation cursor that has no run left a next run, or `Cursor.NoRoom` in its place. */
export function openEvacuationPage(sizeClass: i32): void {
  const cursor = evacuationCursorOf(sizeClass);
  if (read(cursor, Cursor.Limit) === 0) {
    write(classOf(read(allocBlock, Alloc.OpenedCount)), Class.Opened, sizeClass);
    add(allocBlock, Alloc.OpenedCount, 1);
    const kept = read(cursor, Cursor.Page);
    if (kept !== Paging.None && openRuns(cursor, kept, 0)) return;
  }
  closeEvacuationCursor(cursor);
  retireEvacuationPage(sizeClass);

  const hasIdlePage = readyPages() > 0;
  let page = lowestInBins(binsOf(sizeClass), hasIdlePage ? BINS_TO_EVACUATE_TO : Paging.Bins);
  if (page !== Paging.None) {
    unlinkPage(page);
    setState(page, PageState.Evacuation);
    openRuns(cursor, page, 0);
  } else if (hasIdlePage) {
    page = takePage(PageState.Evacuation);
    write(allocBlock, Alloc.EmptyPageUse, read(allocBlock, Alloc.EmptyPageUse) | 1);
    formatPage(page, sizeClass);
    openEmptyPage(cursor, page);
  } else {
    write(cursor, Cursor.NextRun, Cursor.NoRoom);
  }
}

/** Books what this collection has evacuated, and closes the cursors. */
export function finishEvacuation(): void {
  for (let i = 0; i < read(allocBlock, Alloc.OpenedCount); i++) {
    closeEvacuationCursor(evacuationCursorOf(read(classOf(i), Class.Opened)));
  }
  write(allocBlock, Alloc.OpenedCount, 0);
}

/** Says how many idle pages to keep for a next collection like the last. The nursery maps them as it goes. */
export function expectSurvivors(survivedBytes: f64): void {
  const wanted = max(survivedBytes * STANDBY_PER_SURVIVOR, f64(nurseryBytes) * MIN_STANDBY_SHARE);
  const bytes = min(wanted, min(f64(nurseryBytes), MAX_STANDBY_BYTES));
  write(poolBlock, Pool.StandbyPages, i32(ceil(bytes / f64(1 << pageShift))));
}
