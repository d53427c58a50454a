// The ways into the collector that the program's own work leads to, and those by which it asks for a collection.

import {
  allocationCursorOf,
  handOutRun,
  isNurseryDue,
  isStressed,
  mayBeDue,
  nurseryBytes,
  refillCursor,
  roomAt,
  sizeClassOf,
  typeEntryOf,
} from "@catalpa/alloc/core";
import { Cursor, Header, TypeEntry } from "@catalpa/alloc/layout";
import { add, addFloat, type bool, f64, type i32, read, readFloat, write } from "@catalpa/pages/primitives";
import { Cause, Gc, Need, Phase, State } from "../src/layout.js";
import { compactWhole } from "./compaction.js";
import { advance, countSome } from "./cycle.js";
import { checkStackForRefill, gcBlock, hostWork } from "./imports.js";
import {
  clockBytes,
  dueCause,
  extensionHasWork,
  hasSliceWork,
  isShort,
  noteSlice,
  schedule,
  takeDueBudget,
} from "./pacer.js";
import { beginPause, checkRunning, endPause } from "./pause.js";
import { payOwed, releaseGarbage } from "./release.js";
import { makeRoom } from "./room.js";
import { isCounting, isOpen, isPaced, sliceBytes } from "./state.js";
import { lap } from "./timing.js";
import { beginCollection, collectEverything, collectWhole } from "./whole.js";

/** A slice gives back to the system up to so many times its budget. */
export const TRIM_PER_SLICE: f64 = 4;

/** A slice of the extension's work. Returns the work done. */
function workForExtension(budgetBytes: f64): f64 {
  if (!extensionHasWork()) return 0;
  lap(Phase.Release);
  const before = clockBytes();
  const work = hostWork(budgetBytes);
  // Nothing is owed for the changes that the slice has made itself.
  addFloat(gcBlock, Gc.PaidUntil, clockBytes() - before);
  lap(Phase.Sweep);
  return work;
}

/** Begins a collection, and takes it as far as one slice goes. */
export function flipPause(cause: i32): void {
  beginPause();
  if (isPaced()) {
    countSome(Infinity, true);
    advance(beginCollection(cause, sliceBytes()));
  } else {
    const elapsedBytes = clockBytes();
    collectWhole(cause, Need.Nothing, 0);
    workForExtension(readFloat(gcBlock, Gc.ExtensionRate) * elapsedBytes);
  }
  endPause(isPaced() ? TRIM_PER_SLICE * sliceBytes() : f64(nurseryBytes), true, true);
}

/** One slice, if there is work for one. Returns whether there was. */
export function slicePause(budgetBytes: f64): bool {
  if (!hasSliceWork()) return false;
  const wasCounting = isCounting();
  const wasOpen = isOpen();
  let progress = beginPause();
  if (wasOpen) {
    advance(budgetBytes);
    progress += readFloat(gcBlock, Gc.Progress);
  } else if (progress < budgetBytes) {
    const left = budgetBytes - progress;
    const work = isShort() ? releaseGarbage(left) : payOwed(left);
    progress += work > 0 ? work : workForExtension(left);
  }
  noteSlice(progress);
  const isMilestone = wasCounting !== isCounting() || wasOpen !== isOpen();
  endPause(TRIM_PER_SLICE * budgetBytes, isMilestone || isStressed !== 0, true);
  return true;
}

/** Does what is due, if anything is. */
function pace(): void {
  const cause = dueCause();
  if (cause !== Cause.None) {
    flipPause(cause);
    return;
  }
  const budgetBytes = takeDueBudget();
  if (budgetBytes === 0 || !slicePause(budgetBytes)) schedule();
}

/** Stress mode flips at every so many allocations, and runs a slice at each of the others. */
function countForStress(): void {
  add(gcBlock, Gc.StressCount, 1);
  if (read(gcBlock, Gc.StressCount) < read(gcBlock, Gc.Stress)) {
    slicePause(sliceBytes());
    return;
  }
  write(gcBlock, Gc.StressCount, 0);
  flipPause(Cause.Stress);
}

export function refillSlowly(type: i32): void {
  checkRunning();
  checkStackForRefill();
  if (isStressed !== 0) countForStress();
  if (isNurseryDue()) pace();
  while (!refillCursor(sizeClassOf(typeEntryOf(type << Header.TypeShift)))) makeRoom(type);
}

/** The allocation slow path. It may collect. When it returns, the cursor of the type with this number has room for an object. */
export function refill(type: i32): void {
  const entry = typeEntryOf(type << Header.TypeShift);
  const cursor = allocationCursorOf(sizeClassOf(entry));
  const isUsual = isStressed === 0 && read(gcBlock, Gc.State) === State.Running && !mayBeDue();
  if (isUsual && read(cursor, Cursor.NextRun) !== 0 && roomAt(cursor) === 0)
    handOutRun(cursor, entry >>> TypeEntry.SlotShift);
  else refillSlowly(type);
}

/** So many handles or slots have changed that the collector has work. A listener may change some too. */
export function handlesAreDue(): void {
  const state = read(gcBlock, Gc.State);
  if (state === State.Paused || state === State.Ending) return;
  checkRunning();
  if (isStressed !== 0) countForStress();
  pace();
}

export function collect(): void {
  beginPause();
  collectWhole(Cause.Collect, Need.Nothing, 0);
  endPause(f64(nurseryBytes), true, true);
}

export function collectAll(): void {
  beginPause();
  collectEverything();
  endPause(Infinity, true, true);
}

export function compact(): void {
  beginPause();
  collectEverything();
  compactWhole();
  endPause(Infinity, true, false);
}
