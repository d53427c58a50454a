// Collections that run to their end, within a pause that has begun.

import { hasPageFor, oldBytes, sizeClassOf, typeEntryOf } from "@catalpa/alloc/core";
import { Header } from "@catalpa/alloc/layout";
import { freePages } from "@catalpa/pages/core";
import { type bool, type f64, type i32, read } from "@catalpa/pages/primitives";
import { hasRoomForHandle, holdsBriefly } from "@catalpa/roots/core";
import { Cause, Gc, Need, Phase } from "../src/layout.js";
import { countSome, endCollection } from "./cycle.js";
import { flip } from "./flip.js";
import { gcBlock } from "./imports.js";
import { noteFlip } from "./pacer.js";
import { RELEASE_STEP_BYTES, hasGarbage, owedWork, payOwed, releaseNow } from "./release.js";
import { lap } from "./timing.js";

export function hasRoomFor(need: i32): bool {
  if (need > 0) return hasPageFor(sizeClassOf(typeEntryOf(need << Header.TypeShift)));
  if (need === Need.Handle) return hasRoomForHandle();
  return need === Need.Pages ? freePages() >= read(gcBlock, Gc.WantedPages) : need === Need.Nothing;
}

/** Begins a collection, once the last has its counts right. Returns what is left of the budget. */
export function beginCollection(cause: i32, budgetBytes: f64): f64 {
  endCollection();
  noteFlip();
  return flip(cause, budgetBytes);
}

/** One whole collection. It then releases garbage beyond the strategy's share, until it has freed `leastBytes` and there is room. */
export function collectWhole(cause: i32, need: i32, leastBytes: f64): void {
  countSome(Infinity, true);
  while (owedWork() > 0) payOwed(Infinity);
  lap(Phase.Release);
  beginCollection(cause, Infinity);
  const oldBefore = oldBytes();
  countSome(Infinity, false);
  while (hasGarbage() && !(oldBefore - oldBytes() >= leastBytes && hasRoomFor(need))) releaseNow(RELEASE_STEP_BYTES);
  endCollection();
}

export function collectEverything(): void {
  do collectWhole(Cause.CollectAll, Need.Everything, 0);
  while (holdsBriefly());
}
