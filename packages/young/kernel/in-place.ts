// AssemblyScript: `drain` of src/in-place.ts, which defines it. The two must leave the same bytes.
//
// Like the evacuating loop it calls nothing, and leaves the rest of an object to TypeScript where a count must spill.

import {
  DENSE_SLOTS,
  WORD,
  bitmapOf,
  descriptorOf,
  flipSlot,
  isOnHeap,
  pageShift,
  prefetchPage,
  typeEntryOf,
  unsettled,
} from "../../alloc/kernel/space";
import { Header, TypeEntry, Work } from "../../alloc/src/layout";
import { PageField } from "../../pages/src/layout";
import { Trace, Wide } from "../src/layout";
import { base, state, stop, wait } from "./work-lists";

export function drainInPlace(topWord: i32): i32 {
  let top = topWord * WORD;
  let budget = load<i32>(state, Trace.Budget * WORD);

  while (top !== base) {
    if (budget <= 0) break;
    top -= WORD;
    let field = load<i32>(top);
    const scanned = typeEntryOf(load<i32>(field));
    budget -= scanned >>> TypeEntry.SlotShift;
    const last = field + (scanned & TypeEntry.RefsMask) * WORD;
    do {
      field += WORD;
      const ref = load<i32>(field);
      if (!isOnHeap(ref)) continue;
      const header = load<i32>(ref);
      if ((header & Header.TagMask) !== Header.Young) {
        if (header >>> Header.CountShift === Header.CountMax) {
          store<i32>(state, budget, Trace.Budget * WORD);
          return stop(field, last, top);
        }
        store<i32>(ref, header + Header.CountOne);
        continue;
      }

      store<i32>(ref, header | Header.Old | Header.CountOne);
      const entry = typeEntryOf(header);
      if (u32((entry & TypeEntry.RefsMask) - 1) < u32(Wide.Refs - 1)) {
        store<i32>(top, ref);
        top += WORD;
      } else if (entry & TypeEntry.RefsMask) {
        wait(ref);
      } else {
        budget -= entry >>> TypeEntry.SlotShift;
      }
      const page = ref >>> pageShift;
      const descriptor = descriptorOf(page);
      flipSlot(bitmapOf(page), ref & ((1 << pageShift) - 1), load<i32>(descriptor, PageField.SlotReciprocal * WORD));
      const balance = load<i32>(descriptor, PageField.UnsettledSlots * WORD);
      store<i32>(descriptor, balance + 1, PageField.UnsettledSlots * WORD);
      if (balance & ~DENSE_SLOTS) continue;
      if (balance === 0) {
        store<i32>(descriptor, load<i32>(unsettled), PageField.NextUnsettled * WORD);
        store<i32>(unsettled, page);
        budget -= Work.Page;
      } else {
        store<i32>(state, prefetchPage(page), Trace.Sink * WORD);
      }
    } while (field !== last);
  }
  store<i32>(state, budget, Trace.Budget * WORD);
  return stop(WORD, 0, top);
}
