import { descriptorOf, isMapped, offsetOf, pageOf, startOf } from "@catalpa/pages/core";
import { PageField, PageState } from "@catalpa/pages/layout";
import { add, type bool, i32, read } from "@catalpa/pages/primitives";
import { Header } from "../src/layout.js";
import { deferSlots } from "./accounts.js";
import { isInFrozenNursery } from "./frozen.js";
import { hasPassed } from "./nursery.js";
import { isYoung } from "./objects.js";
import { flipSlot, isOldSlot, slotOf } from "./slots.js";

/** The start of the slot that an address lies in, on a page of objects. */
export function slotStartOf(address: i32): i32 {
  return address - (offsetOf(address) % read(descriptorOf(pageOf(address)), PageField.SlotBytes));
}

/**
 * The object whose slot holds `address`, or null. Any 32-bit integer may be asked about. A free slot, the unused end
 * of a run, a dead young object of an earlier cycle and an object on the dead queue all give null.
 */
export function objectAt(address: i32): i32 {
  const page = pageOf(address);
  if (!isMapped(page)) return 0;
  const descriptor = descriptorOf(page);
  const state = read(descriptor, PageField.State);
  const slotBytes = read(descriptor, PageField.SlotBytes);
  if (state === PageState.Handles || state === PageState.List) return 0;
  if (offsetOf(address) >= slotBytes * read(descriptor, PageField.SlotCount)) return 0;

  const slot = i32(offsetOf(address) / slotBytes);
  const ref = startOf(page) + slot * slotBytes;
  const header = read(ref, 0);
  if (isOldSlot(page, slot)) return (header & Header.TagMask) === Header.Old ? ref : 0;
  if ((header & Header.TagMask) !== Header.Young || header === Header.Released) return 0;
  return hasPassed(ref) || isInFrozenNursery(ref) ? ref : 0;
}

/** Books a young object's slot as old. */
export function promoteSlot(ref: i32): void {
  flipSlot(pageOf(ref), slotOf(ref));
  deferSlots(pageOf(ref), 1);
}

/** Makes a young object old where it is, with no count yet, and returns whether it was young. */
export function promote(ref: i32): bool {
  if (!isYoung(ref)) return false;
  promoteSlot(ref);
  add(ref, 0, Header.Old);
  return true;
}
