// Compacts the whole old space in one pause.
//
//  the partly filled pages of one size class:   fullest … emptiest
//                                               ── filled ──►   ◄── vacated ──
//
// Objects go into the free slots of other pages, so it needs no empty one. Each keeps its count, and leaves its new address
// in its old header. One pass over all objects and handles then follows those. Where the memory can shrink, a second round
// moves whole pages from its end into the empty ones.

import {
  addressOfSlot,
  binsOf,
  bookSlots,
  copyToSlot,
  deferSlots,
  filePage,
  flipSlot,
  formatPage,
  isOnHeap,
  lastFieldOf,
  moveSpill,
  nextFreeSlot,
  nextOldSlot,
  retireEvacuationPage,
  settlePages,
  slotCountOf,
  surplusPagesOf,
  typeEntryOf,
  usedSlotsOf,
  vacatePage,
  vacatingList,
} from "@catalpa/alloc/core";
import { Alloc, Header } from "@catalpa/alloc/layout";
import {
  bitOf,
  descriptorOf,
  firstPage,
  groupOf,
  isMapped,
  isResizable,
  keepPage,
  lengthOf,
  pageOf,
  pageShift,
  poolBlock,
  startOf,
  stateOf,
  wordAt,
} from "@catalpa/pages/core";
import { Group, PageField, PageState, Paging, Pool } from "@catalpa/pages/layout";
import { add, type bool, type i32, isWasm, read, write } from "@catalpa/pages/primitives";
import { changeAt, changeCount, listAt, moveHandlePage, objectOfSettled, previousRoots } from "@catalpa/roots/core";
import { Change, Entry, Root } from "@catalpa/roots/layout";
import { Gc, Hook, Phase } from "../src/layout.js";
import { gcBlock, hostPinPages, hostStopWork } from "./imports.js";
import { hasHook } from "./state.js";
import { lap } from "./timing.js";

/** Keeps the object's page where it is. Moving the page's other objects would free nothing. */
export function pinPageOf(ref: i32): void {
  if (!isOnHeap(ref)) return;
  const group = groupOf(pageOf(ref));
  write(group, Group.Pinned, read(group, Group.Pinned) | bitOf(pageOf(ref)));
}

function isPinned(page: i32): bool {
  const state = stateOf(page);
  if (state === PageState.List) return true;
  if (state !== PageState.Handles && read(descriptorOf(page), PageField.FirstWeak) !== 0) return true;
  return (read(groupOf(page), Group.Pinned) & bitOf(page)) !== 0;
}

function pinRootPages(): void {
  for (let page = firstPage; isMapped(page); page += 32) write(groupOf(page), Group.Pinned, 0);
  for (let i = 0; i < lengthOf(previousRoots()); i++) pinPageOf(wordAt(previousRoots(), i));
  for (let i = 0; i < lengthOf(listAt(Root.Blocks)); i++) {
    for (let which = 0; which < 2; which++) pinPageOf(objectOfSettled(wordAt(listAt(Root.Blocks), i), which));
  }
  if (hasHook(Hook.RootSources | Hook.Extension)) hostPinPages();
}

/** The source keeps its account, and so stays out of the pool, until the move has been followed. */
function moveObject(source: i32, slot: i32, target: i32, free: i32): void {
  const ref = addressOfSlot(source, slot);
  const copy = copyToSlot(ref, target, free);
  moveSpill(ref, copy);
  write(ref, 0, copy | Header.Forwarded);
  flipSlot(source, slot);
  deferSlots(target, 1);
}

function nextOnList(page: i32): i32 {
  return read(descriptorOf(page), PageField.Next);
}

/** Vacates the emptiest pages that the class can do without. Returns how many, which are the first of the vacating list. */
function vacateEmptiest(sizeClass: i32): i32 {
  const wanted = surplusPagesOf(sizeClass);
  let count = 0;
  for (let bin = 0; bin < Paging.Bins; bin++) {
    for (let page = read(binsOf(sizeClass) + bin * 4, 0); page !== Paging.None && count < wanted;) {
      const next = nextOnList(page);
      if (!isPinned(page)) {
        vacatePage(page);
        count++;
      }
      page = next;
    }
  }
  return count;
}

/**
 * Moves the objects of a class's emptiest pages into its fullest. Vacating a page uses up exactly one page's worth of the class's free
 * slots: its own, and those that its objects move to. So the other pages always have room.
 */
function fillHoles(sizeClass: i32): void {
  retireEvacuationPage(sizeClass);
  let sources = vacateEmptiest(sizeClass);
  let bin: i32 = Paging.Bins;
  let target: i32 = Paging.None;
  let free = 0;
  for (let source = read(vacatingList(), 0); sources-- > 0; source = nextOnList(source)) {
    const count = slotCountOf(source);
    for (let slot = nextOldSlot(source, 0); slot < count; slot = nextOldSlot(source, slot + 1)) {
      while (target === Paging.None || (free = nextFreeSlot(target, free)) === count) {
        if (target === Paging.None) bin--;
        target = target === Paging.None ? read(binsOf(sizeClass) + bin * 4, 0) : nextOnList(target);
        free = 0;
      }
      moveObject(source, slot, target, free);
    }
  }
  settlePages();
}

function moveDown(): void {
  for (let sizeClass = 0; sizeClass < Alloc.ClassCount; sizeClass++) retireEvacuationPage(sizeClass);
  let low = firstPage;
  for (let high = low + read(poolBlock, Pool.MappedPages) - 1; high > low && !isPinned(high); high--) {
    if (stateOf(high) === PageState.Empty) continue;
    while (low < high && stateOf(low) !== PageState.Empty) low++;
    if (low === high) break;
    if (stateOf(high) === PageState.Handles) {
      moveHandlePage(high, low);
      continue;
    }
    keepPage(low, PageState.Old);
    formatPage(low, read(descriptorOf(high), PageField.SizeClass));
    vacatePage(high);
    for (let slot = nextOldSlot(high, 0); slot < slotCountOf(high); slot = nextOldSlot(high, slot + 1)) {
      moveObject(high, slot, low, slot);
    }
  }
  settlePages();
}

/** Has the word at an address follow its object, and keeps its low bits. Only what changes is written, since other threads may be reading. */
function followWord(address: i32, tagMask: i32): void {
  const word = read(address, 0);
  const ref = word & ~tagMask;
  // A bit for each page stays in the cache, where the descriptors would not.
  if (!isOnHeap(ref) || (read(groupOf(pageOf(ref)), Group.Vacated) & bitOf(pageOf(ref))) === 0) return;
  write(address, 0, (read(ref, 0) & ~Header.TagMask) | (word & tagMask));
}

function followOnPage(page: i32): void {
  const state = stateOf(page);
  if (state === PageState.Handles) {
    for (let offset = 0; offset < 1 << pageShift; offset += Entry.Bytes) {
      const entry = startOf(page) + offset;
      if ((read(entry, Entry.Held) & Entry.Released) !== Entry.Free) followWord(entry, Entry.Released);
    }
  } else if (state === PageState.Old || state === PageState.Evacuation) {
    for (let slot = nextOldSlot(page, 0); slot < slotCountOf(page); slot = nextOldSlot(page, slot + 1)) {
      const object = addressOfSlot(page, slot);
      const last = lastFieldOf(object, typeEntryOf(read(object, 0)));
      for (let field = object; field !== last; field += 4) followWord(field + 4, 0);
    }
  }
}

/** Rewrites every reference into a vacated page, and returns those pages to the pool. */
function followMoves(): void {
  if (read(vacatingList(), 0) === Paging.None) return;
  for (let page = read(vacatingList(), 0); page !== Paging.None; page = nextOnList(page)) {
    write(groupOf(page), Group.Vacated, read(groupOf(page), Group.Vacated) | bitOf(page));
  }
  for (let i = 0; i < changeCount(); i++) {
    followWord(changeAt(i) + Change.Replaced * 4, 0);
    followWord(changeAt(i) + Change.Held * 4, 0);
  }
  for (let page = firstPage; isMapped(page); page++) followOnPage(page);
  for (let page = read(vacatingList(), 0); page !== Paging.None; page = read(vacatingList(), 0)) {
    write(groupOf(page), Group.Vacated, 0);
    bookSlots(page, -usedSlotsOf(page));
    filePage(page);
  }
  add(gcBlock, Gc.OldMoves, 1);
}

/** Call it when the nursery is empty and all garbage is released. */
export function compactWhole(): void {
  lap(Phase.Release);
  if (hasHook(Hook.Extension)) hostStopWork();
  pinRootPages();
  for (let sizeClass = 0; sizeClass < Alloc.ClassCount; sizeClass++)
    if (surplusPagesOf(sizeClass) > 0) fillHoles(sizeClass);
  followMoves();
  if (!isWasm() && isResizable !== 0) {
    moveDown();
    followMoves();
  }
  lap(Phase.Sweep);
}
