// What all parts of the collector ask of its block.

import { allocBlock } from "@catalpa/alloc/core";
import { Alloc, Work } from "@catalpa/alloc/layout";
import { pageShift } from "@catalpa/pages/core";
import { type bool, ceil, f64, i32, max, min, read, readFloat } from "@catalpa/pages/primitives";
import { Gc, Stage } from "../src/layout.js";
import { gcBlock } from "./imports.js";

export function hasHook(hook: i32): bool {
  return (read(gcBlock, Gc.Hooks) & hook) !== 0;
}

export function sliceBytes(): f64 {
  return readFloat(gcBlock, Gc.SliceBytes);
}

/** If not, each collection is one pause, as in the paper. */
export function isPaced(): bool {
  return sliceBytes() < Infinity;
}

export function isOpen(): bool {
  return read(gcBlock, Gc.Stage) !== Stage.Ended;
}

/** Whether counts are still to be made or dropped. Until they are, nothing can be released, and there is no next flip. */
export function isCounting(): bool {
  return isOpen() && read(gcBlock, Gc.Stage) !== Stage.Release;
}

/** The whole steps of one price that a budget is for, rounded up. */
export function stepsFor(budgetBytes: f64, price: i32): i32 {
  return i32(max(0, min(ceil(budgetBytes / f64(price)), f64(Work.MaxSteps))));
}

export function bytesOfPages(pages: i32): f64 {
  return f64(pages) * f64(1 << pageShift);
}

/** About all that was ever allocated. It takes constant time. */
export function totalAllocatedBytes(): f64 {
  const frozenBytes: f64 = isOpen() ? readFloat(gcBlock, Gc.FrozenBytes) : 0;
  return readFloat(gcBlock, Gc.TotalCollectedBytes) + frozenBytes + readFloat(allocBlock, Alloc.HandedBytes);
}
