// AssemblyScript: the `drain` loop of src/trace.ts, which defines it. The two must leave the same bytes.

import {
  WORD,
  bitmapOf,
  cursors,
  defer,
  descriptorOf,
  flipSlot,
  pageShift,
  refillEvacuation,
  spill,
  typeEntries,
  typeEntryOf,
} from "../../alloc/kernel/space";
import { Cursor, Header, TypeEntry } from "../../alloc/src/layout";
import { PageField } from "../../pages/src/layout";

const CHUNK: i32 = 8;

function promoteInPlace(ref: i32): void {
  const page = ref >>> pageShift;
  const descriptor = descriptorOf(page);
  flipSlot(bitmapOf(page), ref - (page << pageShift), load<i32>(descriptor, PageField.SlotReciprocal * WORD));
  defer(page, descriptor, 1);
}

/** Copies from the end, so that a slot of an odd number of words leaves out its header and not a field. */
function copySlot(to: i32, from: i32, slotBytes: i32): void {
  let offset = slotBytes - CHUNK;
  do {
    store<i64>(to + offset, load<i64>(from + offset));
    offset -= CHUNK;
  } while (offset >= 0);
}

export function drain(baseWord: i32, topWord: i32, steps: i32): i32 {
  const entries = typeEntries;
  const evacuationCursors = cursors + Cursor.Evacuation * WORD;
  const base = baseWord * WORD;
  let top = topWord * WORD;

  for (; top !== base && steps > 0; steps--) {
    top -= WORD;
    const object = load<i32>(top);
    const refs = typeEntryOf(entries, load<i32>(object)) & TypeEntry.RefsMask;
    for (let field = object + refs * WORD; field !== object; field -= WORD) {
      let ref = load<i32>(field);
      if (ref === 0) continue;
      let header = load<i32>(ref);

      if ((header & Header.TagMask) !== Header.Young) {
        if ((header & Header.TagMask) === Header.Forwarded) {
          ref = header & ~Header.TagMask;
          store<i32>(field, ref);
          header = load<i32>(ref);
        }
        if (header >>> Header.CountShift === Header.CountMax) spill(ref);
        else store<i32>(ref, header + Header.CountOne);
        continue;
      }

      const entry = typeEntryOf(entries, header);
      const sizeClass = (entry >>> TypeEntry.ClassShift) & TypeEntry.ClassMask;
      const cursor = evacuationCursors + (sizeClass << Cursor.ClassShift) * WORD;
      if (
        load<i32>(cursor, Cursor.Next * WORD) !== load<i32>(cursor, Cursor.Limit * WORD) ||
        (load<i32>(cursor, Cursor.NextRun * WORD) !== Cursor.NoRoom && refillEvacuation(sizeClass))
      ) {
        const copy = load<i32>(cursor, Cursor.Next * WORD);
        const slotBytes = entry >>> TypeEntry.SlotShift;
        store<i32>(cursor, copy + slotBytes, Cursor.Next * WORD);
        copySlot(copy, ref, slotBytes);
        store<i32>(ref, copy | Header.Forwarded);
        store<i32>(field, copy);
        ref = copy;
      } else {
        promoteInPlace(ref);
      }
      store<i32>(ref, header | Header.Old | Header.CountOne);
      if (entry & TypeEntry.RefsMask) {
        store<i32>(top, ref);
        top += WORD;
      }
    }
  }
  return top >>> 2;
}
