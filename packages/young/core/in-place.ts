// The trace of a frozen nursery. It writes headers alone, and only the bits that belong to the collector, so the program
// can run between any two objects.
//
// Each survivor is paid for once, by its size: when it is scanned, or when it is promoted if it has no references. So is
// each page that will have to be settled.

import {
  DENSE_SLOTS,
  increment,
  isCountFull,
  isOnHeap,
  deferSlots,
  typeEntries,
  flipSlot,
  slotOf,
  prefetchPage,
  spillCount,
  typeEntryOf,
} from "@catalpa/alloc/core";
import { Header, TypeEntry, Work } from "@catalpa/alloc/layout";
import { descriptorOf, pageOf } from "@catalpa/pages/core";
import { PageField } from "@catalpa/pages/layout";
import { add, ceil, f64, i32, isWasm, min, read, u32, write } from "@catalpa/pages/primitives";
import { Trace, Wide } from "../src/layout.js";
import { pinRoot } from "./evacuate.js";
import { traceBlock, workList } from "./imports.js";
import { enlistWide, hasObjectsToScan } from "./work-lists.js";

/** V8 swaps in optimized WebAssembly only between calls, so a long trace must not be one call. */
const BYTES_PER_CALL: f64 = 128 * 1024;

/** Books a young object's slot as old. @inline */
function bookSurvivor(ref: i32): void {
  flipSlot(pageOf(ref), slotOf(ref));
  const balance = read(descriptorOf(pageOf(ref)), PageField.UnsettledSlots);
  if ((balance & ~DENSE_SLOTS) !== 0) {
    write(descriptorOf(pageOf(ref)), PageField.UnsettledSlots, balance + 1);
    return;
  }
  deferSlots(pageOf(ref), 1);
  if (balance === 0) add(traceBlock, Trace.Budget, -Work.Page);
  else if (isWasm()) write(traceBlock, Trace.DensePage, pageOf(ref));
}

/** Counts a reference, and promotes its object if that is young. Returns the new top of the work list. @inline */
function countField(ref: i32, top: i32): i32 {
  if (!isOnHeap(ref)) return top;
  const header = read(ref, 0);
  if ((header & Header.TagMask) !== Header.Young) {
    if (isCountFull(header)) spillCount(ref);
    add(ref, 0, Header.CountOne);
    return top;
  }
  write(ref, 0, header | (Header.Old | Header.CountOne));
  bookSurvivor(ref);
  const entry = read(typeEntries + (header >>> (Header.TypeShift - 2)), 0);
  if (u32((entry & TypeEntry.RefsMask) - 1) < u32(Wide.Refs - 1)) {
    write(top, 0, ref);
    return i32(top + 4);
  }
  if ((entry & TypeEntry.RefsMask) === 0) add(traceBlock, Trace.Budget, -(entry >>> TypeEntry.SlotShift));
  else enlistWide(ref);
  return top;
}

/** Counts the references of the work list's objects until {@link Trace.Budget} is spent, or a page is to be fetched. */
export function promoteFields(): void {
  let top = read(traceBlock, Trace.Top);
  while (true) {
    top = i32(top - 4);
    const object = read(top, 0);
    const entry = typeEntryOf(read(object, 0));
    const refs = entry & TypeEntry.RefsMask;
    add(traceBlock, Trace.Budget, -(entry >>> TypeEntry.SlotShift));
    // Most objects have one reference or two, and those are spared a loop.
    top = countField(read(object, 1), top);
    if (refs > 1) {
      top = countField(read(object, 2), top);
      if (refs > 2) for (let field = 2; field < refs; field++) top = countField(read(object + field * 4, 1), top);
    }
    if (read(traceBlock, Trace.Budget) <= 0) break;
    if (top === workList) break;
    if (read(traceBlock, Trace.DensePage) !== 0) break;
  }
  write(traceBlock, Trace.Top, top);
}

/** Counts a root of a frozen nursery, and promotes it if it is young. */
export function countInPlace(ref: i32): void {
  if (!isOnHeap(ref)) return;
  pinRoot(ref);
  increment(ref);
}

/** Traces until it is drained or has spent `budgetBytes`. Returns what it has spent. Settle the accounts next. */
export function traceInPlace(budgetBytes: f64): f64 {
  let spentBytes: f64 = 0;
  while (spentBytes < budgetBytes && hasObjectsToScan()) {
    const granted = i32(min(BYTES_PER_CALL, ceil(budgetBytes - spentBytes)));
    write(traceBlock, Trace.Budget, granted);
    promoteFields();
    if (read(traceBlock, Trace.DensePage) !== 0)
      write(traceBlock, Trace.Sink, prefetchPage(read(traceBlock, Trace.DensePage)));
    write(traceBlock, Trace.DensePage, 0);
    spentBytes += f64(granted - read(traceBlock, Trace.Budget));
  }
  return spentBytes;
}
