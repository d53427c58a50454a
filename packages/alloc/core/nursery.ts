// The allocator's slow path. The nursery is not a region but a number of bytes, handed out in runs from the allocation
// page of each size class.
//
// Invariant: on a lent or reused page, every slot that is not old and lies before the cursor holds a young object of
// this cycle, or a header that no young object has. That is how a conservative word is told from an object.

import {
  canLend,
  descriptorOf,
  hasMoreInBins,
  isLent,
  lendPage,
  linkPage,
  lowestInBins,
  pageOf,
  setState,
  startOf,
  unlinkPage,
} from "@catalpa/pages/core";
import { PageField, PageState, Paging } from "@catalpa/pages/layout";
import {
  add,
  addFloat,
  type bool,
  ceil,
  f64,
  i32,
  max,
  min,
  read,
  readFloat,
  write,
  writeFloat,
} from "@catalpa/pages/primitives";
import { Alloc, Class, Cursor, Header, Run } from "../src/layout.js";
import { retireEvacuationPage } from "./accounts.js";
import { allocBlock, isStressed } from "./imports.js";
import { allocationCursorOf, binsOf, classOf, evacuationCursorOf } from "./objects.js";
import { cutRun, formatPage, openEmptyPage, openRuns, poisonPage, roomAt, slotCountOf } from "./slots.js";
import { openRunsBesideWeak } from "./weak-lists.js";

/**
 * The nursery prefers a page from one of these lowest bins, under 25% full, to an empty page. Fuller pages have runs so
 * short that allocation would live on the slow path, so their holes are left to evacuation until the heap is full.
 */
const BINS_TO_REUSE: i32 = 5;
/** While survivors are promoted in place no evacuation fills holes, so allocation takes pages up to 85% full. */
const BINS_TO_FILL: i32 = 17;
/**
 * While evacuation has to take empty pages, the last few with holes are left to it. Otherwise the nursery would keep its sparse
 * pages for ever, and the roots that each flip leaves there would cut their runs ever shorter.
 */
const PAGES_LEFT_TO_EVACUATION: i32 = 2;

export function activeCursorAt(index: i32): i32 {
  return allocationCursorOf(read(classOf(index), Class.Active));
}

/** The bytes allocated since the last flip. */
export function youngBytes(): f64 {
  let unused = 0;
  for (let i = 0; i < read(allocBlock, Alloc.ActiveCount); i++) unused += roomAt(activeCursorAt(i));
  return readFloat(allocBlock, Alloc.HandedBytes) - f64(unused);
}

/** Whether `isNurseryDue` could hold. This takes constant time. */
export function mayBeDue(): bool {
  return readFloat(allocBlock, Alloc.HandedBytes) >= readFloat(allocBlock, Alloc.TriggerBytes);
}

/** The nursery trigger: whether the collector has work. */
export function isNurseryDue(): bool {
  if (!mayBeDue()) return false;
  const missingBytes = readFloat(allocBlock, Alloc.DueBytes) - youngBytes();
  writeFloat(allocBlock, Alloc.TriggerBytes, readFloat(allocBlock, Alloc.HandedBytes) + missingBytes);
  return missingBytes <= 0;
}

/**
 * Sets the trigger.
 *
 * @param dueBytes The allocated bytes at which the collector has work.
 * @param cycleBytes The size of this cycle's nursery.
 * @param slackBytes How far the program may run past `dueBytes`, about.
 */
export function setNurseryDue(dueBytes: f64, cycleBytes: f64, slackBytes: f64): void {
  const classes = max(1, max(read(allocBlock, Alloc.ActiveCount), read(allocBlock, Alloc.LastActiveCount)));
  const runBytes = min(cycleBytes / f64(Run.PerNursery), slackBytes / f64(classes));
  writeFloat(allocBlock, Alloc.DueBytes, ceil(dueBytes));
  writeFloat(allocBlock, Alloc.TriggerBytes, ceil(dueBytes));
  // Runs of one slot send every allocation to the slow path, where stress mode counts and checks them.
  write(allocBlock, Alloc.MaxRunBytes, isStressed !== 0 ? 0 : i32(runBytes));
}

/** Hands out the cursor's next run, or its first part if it is too long. It calls nothing once it has begun to write. */
export function handOutRun(cursor: i32, slotBytes: i32): void {
  const run = read(cursor, Cursor.NextRun);
  const start = startOf(pageOf(run));
  const link = read(run, 0);
  const maxBytes = read(allocBlock, Alloc.MaxRunBytes);
  let bytes = start + (link & Run.EndMask) - run;
  if (bytes > maxBytes && bytes > slotBytes) {
    bytes = maxBytes < slotBytes ? slotBytes : maxBytes - (maxBytes % slotBytes);
    write(run + bytes, 0, link);
    write(cursor, Cursor.NextRun, run + bytes);
  } else {
    const next = link >>> Run.NextShift;
    write(cursor, Cursor.NextRun, next === 0 ? 0 : start + next * 4);
  }
  write(cursor, Cursor.Next, run);
  write(cursor, Cursor.Limit, run + bytes);
  addFloat(allocBlock, Alloc.HandedBytes, f64(bytes));
}

/** Leaves the slot after an object empty, if that is the next to be allocated. */
export function skipSlotAfter(ref: i32): void {
  const descriptor = descriptorOf(pageOf(ref));
  const cursor = allocationCursorOf(read(descriptor, PageField.SizeClass));
  const slotBytes = read(descriptor, PageField.SlotBytes);
  const slot = i32(ref + slotBytes);
  if (read(cursor, Cursor.Next) !== slot) return;
  if (roomAt(cursor) === 0 && read(cursor, Cursor.NextRun) === slot) handOutRun(cursor, slotBytes);
  if (roomAt(cursor) === 0) return;
  write(slot, 0, Header.Released);
  write(cursor, Cursor.Next, slot + slotBytes);
}

/** Whether there is a page that the class could allocate from next. As a last resort, frees its evacuation page. */
export function hasPageFor(sizeClass: i32): bool {
  if (canLend()) return true;
  retireEvacuationPage(sizeClass);
  return lowestInBins(binsOf(sizeClass), Paging.Bins) !== Paging.None;
}

/** How many of the class's lowest bins the nursery prefers to an empty page. */
function binsToReuse(sizeClass: i32): i32 {
  if (read(allocBlock, Alloc.FillsHoles) !== 0) return BINS_TO_FILL;
  const lacksHoles =
    read(allocBlock, Alloc.EmptyPageUse) !== 0 && read(evacuationCursorOf(sizeClass), Cursor.Page) !== Paging.None;
  return !lacksHoles || hasMoreInBins(binsOf(sizeClass), BINS_TO_FILL, PAGES_LEFT_TO_EVACUATION) ? BINS_TO_REUSE : 0;
}

function openAllocationPage(sizeClass: i32, cursor: i32): bool {
  let bins = binsToReuse(sizeClass);
  if (!canLend()) {
    if (!hasPageFor(sizeClass)) return false;
    bins = Paging.Bins;
  }
  let page = lowestInBins(binsOf(sizeClass), bins);
  const isEmpty = page === Paging.None;
  if (isEmpty) {
    page = lendPage();
    if (page === Paging.None) return false;
    formatPage(page, sizeClass);
  } else {
    unlinkPage(page);
    setState(page, PageState.Reused);
    linkPage(page, read(allocBlock, Alloc.ReusedList));
  }
  if (read(cursor, Cursor.Page) === Paging.None) {
    write(classOf(read(allocBlock, Alloc.ActiveCount)), Class.Active, sizeClass);
    add(allocBlock, Alloc.ActiveCount, 1);
    // Under stress each cycle starts further into its page, so that a stale reference finds poison and not a new object.
    if (isEmpty) poisonPage(page);
    if (isStressed !== 0 && openRunsBesideWeak(cursor, page, read(allocBlock, Alloc.Rover) % slotCountOf(page)))
      return true;
  }
  if (isEmpty) openEmptyPage(cursor, page);
  else if (!openRunsBesideWeak(cursor, page, 0)) openRuns(cursor, page, 0);
  return true;
}

/** Gives the class's cursor room for an object. Returns false if the heap has no free slot of this size. */
export function refillCursor(sizeClass: i32): bool {
  const cursor = allocationCursorOf(sizeClass);
  if (roomAt(cursor) > 0) return true;
  if (read(cursor, Cursor.NextRun) === 0 && !openAllocationPage(sizeClass, cursor)) return false;
  handOutRun(cursor, read(classOf(sizeClass), Class.SlotBytes));
  if (isStressed !== 0) write(allocBlock, Alloc.Rover, (read(allocBlock, Alloc.Rover) + 1) & 0xfffffff);
  return true;
}

/**
 * Sends the next allocation of every class to the slow path, where a collector can refuse it. No slot is lost: each
 * run's remainder goes back on its page's free list.
 */
export function suspendNursery(): void {
  for (let i = 0; i < read(allocBlock, Alloc.ActiveCount); i++) {
    const cursor = activeCursorAt(i);
    if (roomAt(cursor) === 0) continue;
    addFloat(allocBlock, Alloc.HandedBytes, -f64(roomAt(cursor)));
    cutRun(cursor);
  }
  writeFloat(allocBlock, Alloc.TriggerBytes, readFloat(allocBlock, Alloc.DueBytes));
}

/** Whether the allocator has passed `address`, on a page of the nursery, in this cycle. */
export function hasPassed(address: i32): bool {
  const page = pageOf(address);
  const descriptor = descriptorOf(page);
  if (!isLent(page) && read(descriptor, PageField.List) !== read(allocBlock, Alloc.ReusedList)) return false;
  const cursor = allocationCursorOf(read(descriptor, PageField.SizeClass));
  return read(cursor, Cursor.Page) !== page || i32(read(cursor, Cursor.Next) - address) > 0;
}
