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
  lastFieldOf,
  prefetchPage,
  promoteSlot,
  spillCount,
  typeEntryOf,
} from "@catalpa/alloc/core";
import { Header, TypeEntry, Work } from "@catalpa/alloc/layout";
import { pageOf } from "@catalpa/pages/core";
import { ceil, f64, i32, isWasm, min, read, write } from "@catalpa/pages/primitives";
import { Trace } from "../src/layout.js";
import { pinRoot } from "./evacuate.js";
import { traceBlock, workList } from "./imports.js";
import { enlist, hasObjectsToScan, hasRest, stopAt } from "./work-lists.js";

/** V8 swaps in optimized WebAssembly only between calls, so a long trace must not be one call. */
const BYTES_PER_CALL: f64 = 128 * 1024;

/**
 * Counts the references after `field` up to `last`, and then those of the work list's objects until {@link Trace.Budget} is spent.
 * Like the evacuating loop it calls nothing, and stops at a count that must spill.
 */
export function promoteFields(field: i32, last: i32): void {
  let top = read(traceBlock, Trace.Top);
  let budget = read(traceBlock, Trace.Budget);
  while (true) {
    for (; field !== last; field = i32(field + 4)) {
      const ref = read(field, 1);
      if (!isOnHeap(ref)) continue;
      const header = read(ref, 0);
      if ((header & Header.TagMask) !== Header.Young) {
        if (isCountFull(header)) break;
        write(ref, 0, header + Header.CountOne);
        continue;
      }

      write(ref, 0, header | Header.Old | Header.CountOne);
      const entry = typeEntryOf(header);
      top = enlist(ref, entry, top);
      if ((entry & TypeEntry.RefsMask) === 0) budget -= entry >>> TypeEntry.SlotShift;
      const balance = promoteSlot(ref);
      if (balance === 0) budget -= Work.Page;
      else if (isWasm() && balance === DENSE_SLOTS) write(traceBlock, Trace.Sink, prefetchPage(pageOf(ref)));
    }
    if (field !== last || top === workList || budget <= 0) break;
    top = i32(top - 4);
    field = read(top, 0);
    const scanned = typeEntryOf(read(field, 0));
    budget -= scanned >>> TypeEntry.SlotShift;
    last = lastFieldOf(field, scanned);
  }
  write(traceBlock, Trace.Budget, budget);
  stopAt(field, last, top);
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
    promoteFields(0, 0);
    while (hasRest()) {
      spillCount(read(read(traceBlock, Trace.RestField), 1));
      promoteFields(read(traceBlock, Trace.RestField), read(traceBlock, Trace.RestLast));
    }
    spentBytes += f64(granted - read(traceBlock, Trace.Budget));
  }
  return spentBytes;
}
