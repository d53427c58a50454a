// A guest can trap between taking a slot and writing its last field. Nothing refers to that object, but a conservative word may
// point at it, and its garbage must not be traced. It is the last of its size class.

import { activeCursorAt, allocBlock, isOnHeap, isYoung, lastFieldOf, objectAt, typeEntryOf } from "@catalpa/alloc/core";
import { Alloc, Cursor, Header, Poison, TypeEntry } from "@catalpa/alloc/layout";
import { descriptorOf, startOf } from "@catalpa/pages/core";
import { PageField } from "@catalpa/pages/layout";
import { type bool, i32, read, write } from "@catalpa/pages/primitives";
import { releaseSome } from "./idle.js";

function isSoundField(word: i32, owner: i32): bool {
  return isOnHeap(word) ? word !== owner && objectAt(word) === word : word !== Poison.Word;
}

function mendObject(ref: i32, slotBytes: i32): void {
  const header = read(ref, 0);
  const entry = typeEntryOf(header);
  if ((header & ~Header.TypeMask) !== 0 || entry >>> TypeEntry.SlotShift !== slotBytes) {
    write(ref, 0, Header.Released);
    return;
  }
  for (let field = ref; field !== lastFieldOf(ref, entry); field = i32(field + 4))
    if (!isSoundField(read(field, 1), ref)) write(field, 1, 0);
}

/** Makes the last object of each size class well-formed. One that is whole stays as it is. */
export function mendAfterTrap(): void {
  // Until then, `objectAt` knows objects that are about to be freed.
  while (releaseSome(Infinity));
  for (let i = 0; i < read(allocBlock, Alloc.ActiveCount); i++) {
    const page = read(activeCursorAt(i), Cursor.Page);
    const next = read(activeCursorAt(i), Cursor.Next);
    const slotBytes = read(descriptorOf(page), PageField.SlotBytes);
    if (next !== startOf(page) && isYoung(i32(next - slotBytes))) mendObject(i32(next - slotBytes), slotBytes);
  }
}
