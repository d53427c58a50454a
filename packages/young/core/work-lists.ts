// The promoted objects whose references are still to be counted.
//
// A wide object is most often a copied node of a large tree, whose children are old and out of the cache. It waits on a
// second list until the first is empty, so that the children of a whole batch can be fetched at once.

import { prefetchChildren } from "@catalpa/alloc/core";
import { TypeEntry } from "@catalpa/alloc/layout";
import { type bool, i32, isWasm, min, read, u32, write } from "@catalpa/pages/primitives";
import { Trace, Wide } from "../src/layout.js";
import { traceBlock, wideList, workList } from "./imports.js";

export function isDrained(): bool {
  return read(traceBlock, Trace.Top) === workList && read(traceBlock, Trace.WideTop) === wideList;
}

/** @inline */
export function enlistWide(ref: i32): void {
  const wideTop = read(traceBlock, Trace.WideTop);
  write(wideTop, 0, ref);
  write(traceBlock, Trace.WideTop, wideTop + 4);
}

/** Puts a promoted object on the list that it belongs on, if it has references. Returns the new top of the work list. */
export function enlist(ref: i32, entry: i32, top: i32): i32 {
  if (u32((entry & TypeEntry.RefsMask) - 1) < u32(Wide.Refs - 1)) {
    write(top, 0, ref);
    return i32(top + 4);
  }
  if (entry & TypeEntry.RefsMask) enlistWide(ref);
  return top;
}

/** If the work list is empty, moves the next batch of wide objects to it. Returns whether it has anything now. */
export function hasObjectsToScan(): bool {
  if (read(traceBlock, Trace.Top) !== workList) return true;
  const end = read(traceBlock, Trace.WideTop);
  const bytes = min(i32(end - wideList), Wide.Batch * 4);
  let sink = 0;
  for (let offset = 0; offset < bytes; offset += 4) {
    const object = read(end - bytes + offset, 0);
    write(workList + offset, 0, object);
    if (isWasm()) sink ^= prefetchChildren(object);
  }
  write(traceBlock, Trace.WideTop, end - bytes);
  write(traceBlock, Trace.Top, workList + bytes);
  write(traceBlock, Trace.Sink, sink);
  return bytes > 0;
}

/** Notes where a loop has stopped. */
export function stopAt(field: i32, last: i32, top: i32): void {
  write(traceBlock, Trace.RestField, field);
  write(traceBlock, Trace.RestLast, last);
  write(traceBlock, Trace.Top, top);
}

export function hasRest(): bool {
  return read(traceBlock, Trace.RestField) !== read(traceBlock, Trace.RestLast);
}
