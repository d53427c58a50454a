// What a guest imports from the module `catalpa`, and what its host may ask of the heap.

import { allocBlock, oldBytes, youngBytes } from "@catalpa/alloc/core";
import { Alloc, Weak } from "@catalpa/alloc/layout";
import {
  collectAll,
  compact,
  guestRefill,
  guestWeakGet,
  guestWeakNew,
  guestWeakRelease,
  totalAllocatedBytes,
} from "@catalpa/gc/core";
import { Gc } from "@catalpa/gc/layout";
import { pageShift, poolBlock } from "@catalpa/pages/core";
import { Pool } from "@catalpa/pages/layout";
import { f64, type i32, read, readFloat } from "@catalpa/pages/primitives";
import { takeDueWeak } from "@catalpa/roots/core";
import { Trap } from "../src/layout.js";
import { fail } from "./failures.js";
import { canFinalize, finalizeInGuest, gcBlock } from "./imports.js";
import { hasHeap, needHeap } from "./start.js";

export function serveRefill(type: i32): void {
  needHeap();
  guestRefill(type);
}

export function serveWeakNew(word: i32, finalizer: i32, data: i32): i32 {
  if (finalizer !== 0 && canFinalize === 0) fail(Trap.NoFinalizer);
  needHeap();
  return guestWeakNew(word, finalizer, data);
}

export function serveWeakGet(handle: i32): i32 {
  needHeap();
  return guestWeakGet(handle);
}

export function serveWeakRelease(handle: i32): void {
  needHeap();
  guestWeakRelease(handle);
}

export function serveFinalizers(): void {
  if (!hasHeap()) return;
  for (let weak = takeDueWeak(); weak !== 0; weak = takeDueWeak())
    finalizeInGuest(read(weak, Weak.Finalizer), read(weak, Weak.Number), read(weak, Weak.Data));
}

export function serveCollect(): void {
  if (hasHeap()) collectAll();
}

export function serveCompact(): void {
  if (hasHeap()) compact();
}

export function collections(): f64 {
  return hasHeap() ? readFloat(gcBlock, Gc.Collections) : 0;
}

export function pauses(): f64 {
  return hasHeap() ? readFloat(gcBlock, Gc.Pauses) : 0;
}

/** The collector's total counts each run as used up when it is handed out. */
export function allocatedBytes(): f64 {
  return hasHeap() ? totalAllocatedBytes() - readFloat(allocBlock, Alloc.HandedBytes) + youngBytes() : 0;
}

export function liveBytes(): f64 {
  return hasHeap() ? oldBytes() : 0;
}

export function liveObjects(): f64 {
  return hasHeap() ? f64(read(allocBlock, Alloc.OldObjects)) : 0;
}

export function maxLiveBytes(): f64 {
  return hasHeap() ? readFloat(gcBlock, Gc.MaxLiveBytes) : 0;
}

export function heapBytes(): f64 {
  return hasHeap() ? f64(read(poolBlock, Pool.MappedPages)) * f64(1 << pageShift) : 0;
}
