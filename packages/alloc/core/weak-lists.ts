// The weak handles of each page's objects. They are cleared when the page is settled, which is before a freed slot is used again.

import { descriptorOf } from "@catalpa/pages/core";
import { PageField } from "@catalpa/pages/layout";
import { type bool, type i32, read, write } from "@catalpa/pages/primitives";
import { Alloc, Header, Run, Weak } from "../src/layout.js";
import { allocBlock } from "./imports.js";
import { addressOfSlot, flipSlot, isOldSlot, openRuns, slotCountOf, slotOf } from "./slots.js";

/** @param link The address of the word that holds the first of a list. */
export function linkWeak(weak: i32, link: i32): void {
  const next = read(link, 0);
  write(weak, Weak.Next, next);
  write(weak, Weak.Link, link);
  if (next !== 0) write(next, Weak.Link, weak + Weak.Next * 4);
  write(link, 0, weak);
}

/** Takes a handle off its list, if it is on one. */
export function unlinkWeak(weak: i32): void {
  const link = read(weak, Weak.Link);
  const next = read(weak, Weak.Next);
  if (link === 0) return;
  write(link, 0, next);
  if (next !== 0) write(next, Weak.Link, link);
  write(weak, Weak.Link, 0);
}

/**
 * Whether a weak handle's object has been queued or freed. The header is enough to tell, because a new handle keeps its object alive
 * until it is old.
 */
export function hasDied(ref: i32): bool {
  const header = read(ref, 0);
  return header === Header.Released || (header & Header.TagMask) === Header.Queued;
}

export function clearDeadWeak(page: i32): void {
  for (let weak = read(descriptorOf(page), PageField.FirstWeak); weak !== 0;) {
    const next = read(weak, Weak.Next);
    if (hasDied(read(weak, Weak.Object))) {
      unlinkWeak(weak);
      write(weak, Weak.Object, 0);
      if (read(weak, Weak.Finalizer) !== 0) linkWeak(weak, allocBlock + Alloc.DueWeak * 4);
    }
    weak = next;
  }
}

/**
 * Marks as old the free slot after each object that has a weak handle, so that `openRuns` skips it, or undoes that. A hidden slot is
 * known by its header, which no old object has.
 */
function hideSlotsAfterWeak(page: i32, isToHide: bool): void {
  for (let weak = read(descriptorOf(page), PageField.FirstWeak); weak !== 0; weak = read(weak, Weak.Next)) {
    const slot = slotOf(read(weak, Weak.Object)) + 1;
    if (slot === slotCountOf(page) || isOldSlot(page, slot) === isToHide) continue;
    if (isToHide) write(addressOfSlot(page, slot), 0, Run.Tag);
    if (read(addressOfSlot(page, slot), 0) === Run.Tag) flipSlot(page, slot);
  }
}

/**
 * As `openRuns`, but it leaves those slots empty. A root that pointed at an object in one would also point just past the object
 * before it, which could then not die.
 */
export function openRunsBesideWeak(cursor: i32, page: i32, from: i32): bool {
  hideSlotsAfterWeak(page, true);
  const hasRuns = openRuns(cursor, page, from);
  hideSlotsAfterWeak(page, false);
  return hasRuns;
}
