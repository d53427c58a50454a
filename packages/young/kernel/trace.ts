// AssemblyScript: `drain` of src/trace.ts, which defines it. The two must leave the same bytes.
//
// A call in the loop would make V8 keep its variables on the stack. So the kernel calls nothing: at a field that needs
// a new evacuation page or a spilled count it stops, and leaves the rest of that object to TypeScript.

import {
  WORD,
  bitmapOf,
  cursors,
  defer,
  descriptorOf,
  flipSlot,
  isOnHeap,
  pageShift,
  typeEntryOf,
} from "../../alloc/kernel/space";
import { Cursor, Header, Run, TypeEntry } from "../../alloc/src/layout";
import { PageField } from "../../pages/src/layout";
import { Wide } from "../src/layout";
import { base, stop, wait } from "./work-lists";

const CHUNK: i32 = 8;

function promoteInPlace(ref: i32): void {
  const page = ref >>> pageShift;
  const descriptor = descriptorOf(page);
  flipSlot(bitmapOf(page), ref - (page << pageShift), load<i32>(descriptor, PageField.SlotReciprocal * WORD));
  defer(page, descriptor, 1);
}

/** `Slots.advance`, but for the cursor's `Next`, which the caller sets. */
function advance(cursor: i32, run: i32): void {
  const pageStart = (run >>> pageShift) << pageShift;
  const link = load<i32>(run);
  const next = link >>> Run.NextShift;
  store<i32>(cursor, pageStart + (link & Run.EndMask), Cursor.Limit * WORD);
  store<i32>(cursor, next === 0 ? 0 : pageStart + next * WORD, Cursor.NextRun * WORD);
}

/** Copies from the end, so that a slot of an odd number of words leaves out its header and not a field. */
function copySlot(to: i32, from: i32, slotBytes: i32): void {
  let offset = slotBytes - CHUNK;
  store<i64>(to + offset, load<i64>(from + offset));
  while (offset >= CHUNK) {
    offset -= CHUNK;
    store<i64>(to + offset, load<i64>(from + offset));
  }
}

export function drain(topWord: i32, steps: i32): i32 {
  let top = topWord * WORD;
  let lastHeader: i32 = Header.Released;
  let entry = 0;

  while (top !== base) {
    top -= WORD;
    let field = load<i32>(top);
    const last = field + (typeEntryOf(load<i32>(field)) & TypeEntry.RefsMask) * WORD;
    do {
      field += WORD;
      let ref = load<i32>(field);
      if (!isOnHeap(ref)) continue;
      let header = load<i32>(ref);

      if ((header & Header.TagMask) !== Header.Young) {
        if ((header & Header.Old) === 0) {
          ref = header & ~Header.TagMask;
          store<i32>(field, ref);
          header = load<i32>(ref);
        }
        if (header >>> Header.CountShift === Header.CountMax) return stop(field, last, top);
        store<i32>(ref, header + Header.CountOne);
        continue;
      }

      // Survivors come in runs of one type. The processor predicts this branch, and need not wait for the two loads.
      if (header !== lastHeader) entry = typeEntryOf((lastHeader = header));
      const sizeClass = (entry >>> TypeEntry.ClassShift) & TypeEntry.ClassMask;
      const cursor = cursors + ((sizeClass << Cursor.ClassShift) + Cursor.Evacuation) * WORD;
      let copy = load<i32>(cursor, Cursor.Next * WORD);
      if (copy === load<i32>(cursor, Cursor.Limit * WORD)) {
        copy = load<i32>(cursor, Cursor.NextRun * WORD);
        if (copy === 0) return stop(field, last, top);
        if (copy !== Cursor.NoRoom) advance(cursor, copy);
      }
      if (copy === Cursor.NoRoom) {
        promoteInPlace(ref);
      } else {
        const slotBytes = entry >>> TypeEntry.SlotShift;
        store<i32>(cursor, copy + slotBytes, Cursor.Next * WORD);
        copySlot(copy, ref, slotBytes);
        store<i32>(ref, copy | Header.Forwarded);
        store<i32>(field, copy);
        ref = copy;
      }
      store<i32>(ref, header | Header.Old | Header.CountOne);
      if ((entry & TypeEntry.RefsMask) >= Wide.Refs) {
        wait(ref);
      } else if (entry & TypeEntry.RefsMask) {
        store<i32>(top, ref);
        top += WORD;
      }
    } while (field !== last);
    if (--steps === 0) break;
  }
  return stop(WORD, 0, top);
}
