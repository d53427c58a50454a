// The trace that moves its survivors. It is one pass: an object is promoted when it is first reached, and put on the work list if
// it has references. Scanning it counts each of them. An old object is counted and never scanned, because it cannot refer to a
// young one.

import {
  copyFields,
  enterRun,
  evacuationCursorOf,
  isCountFull,
  isOnHeap,
  isYoung,
  lastFieldOf,
  openEvacuationPage,
  promote,
  promoteSlot,
  sizeClassOf,
  spillCount,
  typeEntryOf,
} from "@catalpa/alloc/core";
import { Cursor, Header, TypeEntry } from "@catalpa/alloc/layout";
import { i32, read, write } from "@catalpa/pages/primitives";
import { Trace } from "../src/layout.js";
import { traceBlock, workList } from "./imports.js";
import { enlist, hasObjectsToScan, hasRest, stopAt } from "./work-lists.js";

/** V8 swaps in optimized WebAssembly only between calls, so the first pause must not be one long call. */
const OBJECTS_PER_CALL: i32 = 4096;

/** Promotes a young object in place, with no count yet. All pinning comes first, or a root could be moved as a child. */
export function pinRoot(ref: i32): void {
  if (!isOnHeap(ref) || !promote(ref)) return;
  const top = enlist(ref, typeEntryOf(read(ref, 0)), read(traceBlock, Trace.Top));
  write(traceBlock, Trace.Top, top);
}

/**
 * Visits the fields after `field` up to `last`, and then those of up to `objects` of the work list. The last child is the next to
 * be scanned. It was born just before its parent, so the trace reads memory in order.
 *
 * A call in this loop would make V8 keep its variables on the stack. So it stops at a field that needs a new evacuation page
 * or a spilled count.
 */
export function evacuateFields(field: i32, last: i32, objects: i32): void {
  let top = read(traceBlock, Trace.Top);
  let lastHeader: i32 = Header.Released;
  let entry = 0;
  while (true) {
    for (; field !== last; field = i32(field + 4)) {
      let ref = read(field, 1);
      if (!isOnHeap(ref)) continue;
      let header = read(ref, 0);
      if ((header & Header.TagMask) !== Header.Young) {
        if ((header & Header.Old) === 0) {
          ref = header & ~Header.TagMask;
          write(field, 1, ref);
          header = read(ref, 0);
        }
        if (isCountFull(header)) break;
        write(ref, 0, header + Header.CountOne);
        continue;
      }

      // Survivors come in runs of one type. The processor predicts this branch, and need not wait for the two loads.
      if (header !== lastHeader) entry = typeEntryOf((lastHeader = header));
      const cursor = evacuationCursorOf(sizeClassOf(entry));
      let copy = read(cursor, Cursor.Next);
      if (copy === read(cursor, Cursor.Limit)) {
        copy = read(cursor, Cursor.NextRun);
        if (copy === 0) break;
        if (copy !== Cursor.NoRoom) enterRun(cursor, copy);
      }
      if (copy === Cursor.NoRoom) {
        promoteSlot(ref);
      } else {
        const slotBytes = entry >>> TypeEntry.SlotShift;
        write(cursor, Cursor.Next, copy + slotBytes);
        copyFields(copy, ref, slotBytes);
        write(ref, 0, copy | Header.Forwarded);
        write(field, 1, copy);
        ref = copy;
      }
      write(ref, 0, header | Header.Old | Header.CountOne);
      top = enlist(ref, entry, top);
    }
    if (field !== last || top === workList || objects-- === 0) break;
    top = i32(top - 4);
    field = read(top, 0);
    last = lastFieldOf(field, typeEntryOf(read(field, 0)));
  }
  stopAt(field, last, top);
}

/** The same, and it supplies what the loop stops for. */
function evacuateSome(field: i32, last: i32, objects: i32): void {
  evacuateFields(field, last, objects);
  while (hasRest()) {
    field = read(traceBlock, Trace.RestField);
    const ref = read(field, 1);
    if (isYoung(ref)) openEvacuationPage(sizeClassOf(typeEntryOf(read(ref, 0))));
    else spillCount(ref);
    evacuateFields(field, read(traceBlock, Trace.RestLast), 0);
  }
}

/** Counts the reference at an address, promoting its object and updating the word if need be. */
export function evacuateWord(address: i32): void {
  evacuateSome(i32(address - 4), address, 0);
}

/** Promotes all that the objects of the work lists reach. It cannot fail. */
export function evacuateAll(): void {
  while (hasObjectsToScan()) evacuateSome(0, 0, OBJECTS_PER_CALL);
}
