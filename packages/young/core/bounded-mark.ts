// Finds out whether the survivors are few enough to evacuate in one pause. An evacuation cannot stop halfway, since the
// program would meet references to objects that have moved. This can, and it leaves the heap as it was.

import { isOnHeap, lastFieldOf, typeEntryOf } from "@catalpa/alloc/core";
import { Header, TypeEntry } from "@catalpa/alloc/layout";
import { add, type bool, i32, read, write } from "@catalpa/pages/primitives";
import { Trace } from "../src/layout.js";
import { traceBlock, workList } from "./imports.js";

/** Marks an object and adds it to the work list, if it is young and unmarked. Returns the new top. */
function mark(ref: i32, top: i32): i32 {
  if (!isOnHeap(ref)) return top;
  const header = read(ref, 0);
  if ((header & (Header.TagMask | Header.Marked)) !== Header.Young) return top;
  write(ref, 0, header | Header.Marked);
  write(top, 0, ref);
  return i32(top + 4);
}

export function markRoot(ref: i32): void {
  const top = mark(ref, read(traceBlock, Trace.Top));
  write(traceBlock, Trace.Top, top);
}

/** Marks on from the roots until the objects' bytes pass the budget, and clears every mark again. Returns whether they fit. */
export function fitsBudget(budgetBytes: i32): bool {
  let top = read(traceBlock, Trace.Top);
  for (let next = workList; next !== top && budgetBytes >= 0; next = i32(next + 4)) {
    const object = read(next, 0);
    const entry = typeEntryOf(read(object, 0));
    const last = lastFieldOf(object, entry);
    budgetBytes -= entry >>> TypeEntry.SlotShift;
    for (let field = object; field !== last; field += 4) top = mark(read(field, 1), top);
  }
  for (let next = workList; next !== top; next = i32(next + 4)) {
    const object = read(next, 0);
    add(object, 0, -Header.Marked);
  }
  write(traceBlock, Trace.Top, workList);
  return budgetBytes >= 0;
}
