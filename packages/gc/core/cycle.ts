// The steps of a collection after its flip. They can stop anywhere.
//
//  flip ──► Trace ──────────────► Sweep ─────────► Drop ────────────► Release ─────────► Ended
//           count new roots and   return the       roots and handles  what the strategy
//           handles; promote      frozen pages     that have gone     has left owing
//
// Invariant: no count goes down between the flip and the end of the trace. So a count that reaches zero is final, and
// whatever the program has reached since the flip lives until the next.

import { endTrace, isSwept, isTracing, oldBytes, settlePages, sweepFrozen } from "@catalpa/alloc/core";
import { Work } from "@catalpa/alloc/layout";
import { Paging } from "@catalpa/pages/layout";
import {
  add,
  addFloat,
  type bool,
  f64,
  type i32,
  max,
  min,
  read,
  readFloat,
  write,
  writeFloat,
} from "@catalpa/pages/primitives";
import { Budget } from "@catalpa/rc/layout";
import {
  droppableCount,
  endDiff,
  frozenChangeCount,
  isDiffing,
  stepsToAdd,
  stepsToDrop,
  takeAdded,
  takeDeparted,
  takeHeld,
  takeReplaced,
  untracedChangeCount,
} from "@catalpa/roots/core";
import { countInPlace, isDrained, traceInPlace } from "@catalpa/young/core";
import { Cause, Gc, Hook, Phase, Stage } from "../src/layout.js";
import { gcBlock, hostAfterSweep, hostResumeSources } from "./imports.js";
import { followSurvivors } from "./nursery-size.js";
import { callStrategy, drop, dropReleased, hasWorker, owedWork, payOwed } from "./release.js";
import { hasHook, isCounting, stepsFor } from "./state.js";
import { lap } from "./timing.js";

/** The progress that is still to be made, at most, unless the strategy asks for more than the default does. */
export function workLeft(): f64 {
  if (!isCounting()) return owedWork();
  const frozenBytes = readFloat(gcBlock, Gc.FrozenBytes);
  const untracedBytes: f64 = isTracing() ? frozenBytes - readFloat(gcBlock, Gc.SurvivedBytes) : 0;
  const releaseBytes = (frozenBytes * f64(Budget.Percent)) / 100;
  const drops = min(
    f64(droppableCount()),
    f64(read(gcBlock, Gc.DropsLeft)) + releaseBytes / f64(1 << Paging.MinSlotShift),
  );
  const rootSteps = isDiffing() ? stepsToAdd() + stepsToDrop() + read(gcBlock, Gc.SourceSteps) : 0;
  const changeSteps = f64(1 + Work.RootsPerDrop) * f64(frozenChangeCount());
  return untracedBytes + (f64(rootSteps) + changeSteps + drops) * f64(Work.Root) + releaseBytes;
}

/** Returns the work of so many steps, and counts it as progress. */
function progressBy(steps: f64, price: i32): f64 {
  addFloat(gcBlock, Gc.Progress, steps * f64(price));
  return steps * f64(price);
}

/** Returns the steps taken. */
function countNewRoots(maxSteps: i32): i32 {
  let steps = 0;
  for (; steps < maxSteps && stepsToAdd() > 0; steps++) countInPlace(takeAdded());
  if (read(gcBlock, Gc.SourceSteps) > 0) steps += stepsFor(hostResumeSources(f64(maxSteps - steps)), 1);
  for (; steps < maxSteps && untracedChangeCount() > 0; steps++) countInPlace(takeHeld());
  return steps;
}

function traceSome(left: f64): f64 {
  const isEvacuated = read(gcBlock, Gc.IsEvacuated) !== 0;
  const oldBefore = oldBytes();
  left -= progressBy(f64(countNewRoots(stepsFor(left, Work.Root))), Work.Root);
  if (!isEvacuated) {
    left -= traceInPlace(left);
    const pages = settlePages();
    add(gcBlock, Gc.SurvivorPages, pages);
    const promotedBytes = progressBy(oldBytes() - oldBefore, 1);
    addFloat(gcBlock, Gc.SurvivedBytes, promotedBytes);
  }
  if (stepsToAdd() + read(gcBlock, Gc.SourceSteps) + untracedChangeCount() === 0 && isDrained()) {
    if (!isEvacuated) endTrace();
    write(gcBlock, Gc.Stage, Stage.Sweep);
  }
  lap(isEvacuated ? Phase.Counts : Phase.Young);
  return left;
}

function sweepSome(left: f64): f64 {
  left -= progressBy(f64(sweepFrozen(stepsFor(left, Work.Page))), Work.Page);
  if (isSwept()) {
    const cause = read(gcBlock, Gc.Cause);
    followSurvivors(cause === Cause.Nursery || cause === Cause.Handles);
    if (hasHook(Hook.Extension)) hostAfterSweep(readFloat(gcBlock, Gc.FrozenBytes));
    write(gcBlock, Gc.Stage, Stage.Drop);
  }
  lap(Phase.Sweep);
  return left;
}

/** Returns the steps taken. */
function dropOldRoots(maxSteps: i32): i32 {
  let steps = 0;
  for (; steps < maxSteps && isDiffing() && stepsToDrop() > 0; steps++) drop(takeDeparted());
  if (isDiffing() && stepsToDrop() === 0) endDiff();
  while (steps < maxSteps && frozenChangeCount() > 0) {
    const replaced = takeReplaced();
    steps += replaced === 0 ? 1 : Work.RootsPerDrop;
    drop(replaced);
  }
  const drops = dropReleased(max(0, min(read(gcBlock, Gc.DropsLeft), maxSteps - steps)));
  add(gcBlock, Gc.DropsLeft, -drops);
  return steps + drops;
}

function dropSome(left: f64, isSliced: bool): f64 {
  left -= progressBy(f64(dropOldRoots(stepsFor(left, Work.Root))), Work.Root);
  lap(Phase.Counts);
  if (isDiffing() || frozenChangeCount() > 0 || read(gcBlock, Gc.DropsLeft) > 0) return left;

  write(gcBlock, Gc.Stage, Stage.Release);
  // Each copy has left an original to be freed.
  const allocatedBytes = readFloat(gcBlock, Gc.FrozenBytes) + readFloat(gcBlock, Gc.CopiedBytes);
  writeFloat(gcBlock, Gc.CopiedBytes, 0);
  callStrategy(allocatedBytes, readFloat(gcBlock, Gc.SurvivedBytes), isSliced);
  lap(Phase.Release);
  return left;
}

/**
 * Goes on until the budget is spent or the strategy has been called, and returns what is left of it.
 * @param isSliced Whether slices will follow. If not, the strategy's whole budget is spent when it is called.
 */
export function countSome(budgetBytes: f64, isSliced: bool): f64 {
  let left = budgetBytes;
  writeFloat(gcBlock, Gc.Progress, 0);
  while (read(gcBlock, Gc.Stage) === Stage.Trace && left === Infinity) traceSome(left);
  if (read(gcBlock, Gc.Stage) === Stage.Trace && left > 0) left = traceSome(left);
  if (read(gcBlock, Gc.Stage) === Stage.Sweep && left > 0) left = sweepSome(left);
  if (read(gcBlock, Gc.Stage) === Stage.Drop && left > 0) left = dropSome(left, isSliced);
  return left;
}

/** Ends a collection that has come as far as its release. What it still owes passes to the next. */
export function endCollection(): void {
  if (read(gcBlock, Gc.Stage) !== Stage.Release) return;
  write(gcBlock, Gc.Stage, Stage.Ended);
  write(gcBlock, Gc.HasEnded, 1);
  writeFloat(gcBlock, Gc.EndReleasedBytes, readFloat(gcBlock, Gc.ReleasedBytes));
  writeFloat(gcBlock, Gc.EndLiveBytes, oldBytes());
  writeFloat(gcBlock, Gc.ReleasedBytes, 0);
  addFloat(gcBlock, Gc.Collections, 1);
  addFloat(gcBlock, Gc.TotalCollectedBytes, readFloat(gcBlock, Gc.FrozenBytes));
  addFloat(gcBlock, Gc.TotalSurvivedBytes, readFloat(gcBlock, Gc.SurvivedBytes));
  writeFloat(gcBlock, Gc.MaxLiveBytes, max(readFloat(gcBlock, Gc.MaxLiveBytes), oldBytes()));
}

/** Goes on until the budget is spent or the collection has ended, and returns what is left of it. */
export function advance(budgetBytes: f64): f64 {
  let left = countSome(budgetBytes, true);
  if (read(gcBlock, Gc.Stage) !== Stage.Release) return left;
  const isForWorker = hasWorker();
  if (left > 0 && !isForWorker) left -= progressBy(payOwed(left), 1);
  lap(Phase.Release);
  // The worker's share is reported with the next collection.
  if (isForWorker || owedWork() === 0) endCollection();
  return left;
}
