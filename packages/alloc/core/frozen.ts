// The pages of the last nursery, from its flip until they are swept. Those without an old object are frozen in the pool, and
// the others are on the frozen list.
//
// Invariant: nothing allocates on a frozen page, since it is neither idle nor in a bin.

import {
  descriptorOf,
  freezeLentPages,
  frozenSide,
  isFrozen,
  isThawed,
  lowestPageOf,
  pageOf,
  poolBlock,
  thawGroups,
} from "@catalpa/pages/core";
import { Group, PageField, Paging, Pool } from "@catalpa/pages/layout";
import { type bool, i32, read, readFloat, write, writeFloat } from "@catalpa/pages/primitives";
import { Alloc, Class, Cursor } from "../src/layout.js";
import { filePagesOf } from "./accounts.js";
import { allocBlock, isStressed } from "./imports.js";
import { allocationCursorOf, classOf } from "./objects.js";
import { closeCursor, poisonPage } from "./slots.js";

/** Freezes this cycle's pages in constant time, and starts the next cycle on others. The last frozen ones must have been swept. */
export function freezeNursery(): void {
  const count = read(allocBlock, Alloc.ActiveCount);
  for (let i = 0; i < count; i++) {
    const sizeClass = read(classOf(i), Class.Active);
    const cursor = allocationCursorOf(sizeClass);
    write(classOf(sizeClass), Class.FrozenPage, read(cursor, Cursor.Page));
    write(classOf(sizeClass), Class.FrozenEnd, read(cursor, Cursor.Next));
    closeCursor(cursor);
    write(cursor, Cursor.Page, Paging.None);
  }
  const emptyList = read(allocBlock, Alloc.FrozenList);
  write(allocBlock, Alloc.FrozenList, read(allocBlock, Alloc.ReusedList));
  write(allocBlock, Alloc.ReusedList, emptyList);
  freezeLentPages();
  write(allocBlock, Alloc.IsTracing, 1);
  write(allocBlock, Alloc.EmptyPageUse, (read(allocBlock, Alloc.EmptyPageUse) & 1) << 1);
  write(allocBlock, Alloc.LastActiveCount, count);
  write(allocBlock, Alloc.ActiveCount, 0);
  writeFloat(allocBlock, Alloc.HandedBytes, 0);
  writeFloat(allocBlock, Alloc.TriggerBytes, readFloat(allocBlock, Alloc.DueBytes));
}

export function isTracing(): bool {
  return read(allocBlock, Alloc.IsTracing) !== 0;
}

/** Whether `address` was handed out from a frozen page, and the trace has not ended. It may never reach the object. */
export function isInFrozenNursery(address: i32): bool {
  if (!isTracing()) return false;
  const page = pageOf(address);
  const descriptor = descriptorOf(page);
  if (!isFrozen(page) && read(descriptor, PageField.List) !== read(allocBlock, Alloc.FrozenList)) return false;
  const sizeClass = classOf(read(descriptor, PageField.SizeClass));
  return read(sizeClass, Class.FrozenPage) !== page || i32(read(sizeClass, Class.FrozenEnd) - address) > 0;
}

/** Call it when the survivors are promoted and the accounts settled. All else on the frozen pages is then free. */
export function endTrace(): void {
  write(allocBlock, Alloc.IsTracing, 0);
  if (isStressed === 0) return;
  const side = frozenSide();
  for (
    let group = read(poolBlock + side, Pool.FirstGroup);
    group !== Group.End;
    group = read(group + side, Group.Next)
  ) {
    for (let bits = read(group + side, Group.Lent); bits !== 0; bits &= bits - 1) poisonPage(lowestPageOf(group, bits));
  }
}

export function isSwept(): bool {
  return isThawed() && read(read(allocBlock, Alloc.FrozenList), 0) === Paging.None;
}

/** After `endTrace`: returns frozen pages to the pool and the bins, unread, for up to `maxSteps`. Returns the steps taken. */
export function sweepFrozen(maxSteps: i32): i32 {
  const steps = thawGroups(maxSteps);
  return steps + filePagesOf(read(allocBlock, Alloc.FrozenList), maxSteps - steps);
}
