// Frees garbage: what the RC strategy asks for at once, and what it leaves owing to slices or to the worker. Garbage is the dead queue,
// and the handles that were released before the last flip. Nothing may be dropped or freed while a trace is under way, or while the worker
// has its turn.

import { oldBytes, settlePages } from "@catalpa/alloc/core";
import { Work } from "@catalpa/alloc/layout";
import { Paging } from "@catalpa/pages/layout";
import {
  addFloat,
  type bool,
  ceil,
  f64,
  i32,
  max,
  min,
  read,
  readFloat,
  write,
  writeFloat,
} from "@catalpa/pages/primitives";
import { dropCount, isDeadQueueEmpty, releaseDead } from "@catalpa/rc/core";
import { Budget } from "@catalpa/rc/layout";
import { droppableCount, takeReleased } from "@catalpa/roots/core";
import { Gc, Hook } from "../src/layout.js";
import {
  gcBlock,
  hostCallStrategy,
  hostDrop,
  hostGrantTurn,
  hostHasWorker,
  hostIsQueueEmpty,
  hostRecallWorker,
  hostReleaseSlice,
} from "./imports.js";
import { hasHook, stepsFor } from "./state.js";

/** V8 swaps in optimized WebAssembly only between calls, so a long release must not be one call. */
export const RELEASE_STEP_BYTES: f64 = 64 * 1024;
const SMALLEST_SLOT: i32 = 1 << Paging.MinSlotShift;

export function drop(ref: i32): void {
  if (ref === 0) return;
  if (hasHook(Hook.Drops)) hostDrop(ref);
  else dropCount(ref);
}

function isQueueEmpty(): bool {
  return hasHook(Hook.Queue) ? hostIsQueueEmpty() : isDeadQueueEmpty();
}

export function hasGarbage(): bool {
  return droppableCount() > 0 || !isQueueEmpty();
}

export function hasWorker(): bool {
  return hasHook(Hook.Worker) && hostHasWorker();
}

export function hasWorkerTheTurn(): bool {
  return read(gcBlock, Gc.WorkerHasTurn) !== 0;
}

/** The work that is owed, at most. It may be asked for during the worker's turn. */
export function owedWork(): f64 {
  const dropWork = min(readFloat(gcBlock, Gc.OwedDrops), f64(droppableCount())) * f64(Work.Root);
  if (dropWork === 0 && !hasWorkerTheTurn() && isQueueEmpty()) return 0;
  return dropWork + min(readFloat(gcBlock, Gc.OwedBytes), oldBytes());
}

/** Returns how many it has dropped. */
export function dropReleased(maxCount: i32): i32 {
  const count = min(maxCount, droppableCount());
  for (let i = 0; i < count; i++) drop(takeReleased());
  return count;
}

/** Scattered garbage costs by the page, so it may stop short. Returns the bytes freed. */
function releaseSlice(budgetBytes: f64): f64 {
  if (budgetBytes <= 0 || isQueueEmpty()) return 0;
  if (hasHook(Hook.Queue)) return hostReleaseSlice(budgetBytes);
  const freedBytes = releaseDead(stepsFor(budgetBytes, 1), stepsFor(budgetBytes, Work.Page));
  settlePages();
  return f64(freedBytes);
}

/** Frees the queue's garbage until there is none or the budget is met. Returns the bytes freed. */
export function releaseQueued(budgetBytes: f64): f64 {
  let freedBytes: f64 = 0;
  while (freedBytes < budgetBytes && !isQueueEmpty()) {
    freedBytes += releaseSlice(min(RELEASE_STEP_BYTES, budgetBytes - freedBytes));
  }
  return freedBytes;
}

/** Frees `budgetBytes` beyond what is owed, and returns the bytes freed. */
export function releaseNow(budgetBytes: f64): f64 {
  dropReleased(stepsFor(budgetBytes, SMALLEST_SLOT));
  const freedBytes = releaseQueued(budgetBytes);
  addFloat(gcBlock, Gc.ReleasedBytes, freedBytes);
  return freedBytes;
}

/** A strategy's `releaseLater`. */
export function oweRelease(budgetBytes: f64): void {
  // A strategy may call this in a loop until the queue is empty. So once it has asked for more than the whole old space, this frees at
  // once, or that loop would never end.
  if (read(gcBlock, Gc.ReleasesAtOnce) !== 0 || readFloat(gcBlock, Gc.PromisedBytes) > oldBytes()) {
    releaseNow(budgetBytes);
    return;
  }
  addFloat(gcBlock, Gc.PromisedBytes, budgetBytes);
  addFloat(gcBlock, Gc.OwedBytes, budgetBytes);
  addFloat(gcBlock, Gc.OwedDrops, ceil(budgetBytes / f64(SMALLEST_SLOT)));
}

/** Returns the work done. */
function dropOwed(budgetBytes: f64): f64 {
  const count = dropReleased(min(stepsFor(budgetBytes, Work.Root), stepsFor(readFloat(gcBlock, Gc.OwedDrops), 1)));
  addFloat(gcBlock, Gc.OwedDrops, -f64(count));
  return f64(count) * f64(Work.Root);
}

/** What the default strategy asks for. */
function defaultBudget(allocatedBytes: f64): f64 {
  return max(f64(Budget.MinBytes), (allocatedBytes * f64(Budget.Percent)) / 100);
}

/** @param isSliced Whether slices will follow. If not, what the worker cannot do is done now. */
export function callStrategy(allocatedBytes: f64, survivedBytes: f64, isSliced: bool): void {
  write(gcBlock, Gc.ReleasesAtOnce, i32(!isSliced && !hasWorker()));
  writeFloat(gcBlock, Gc.PromisedBytes, 0);
  if (hasHook(Hook.RcStrategy)) hostCallStrategy(allocatedBytes, survivedBytes);
  else oweRelease(defaultBudget(allocatedBytes));
  if (!isSliced) dropOwed(Infinity);
}

function bookFreed(freedBytes: f64): f64 {
  writeFloat(gcBlock, Gc.OwedBytes, max(0, readFloat(gcBlock, Gc.OwedBytes) - freedBytes));
  addFloat(gcBlock, Gc.ReleasedBytes, freedBytes);
  return freedBytes;
}

/** One slice of what is owed. Returns the work done. */
export function payOwed(budgetBytes: f64): f64 {
  const dropWork = dropOwed(budgetBytes);
  return dropWork + bookFreed(releaseSlice(min(budgetBytes - dropWork, readFloat(gcBlock, Gc.OwedBytes))));
}

/** One slice, owed or not. Returns the work done. */
export function releaseGarbage(budgetBytes: f64): f64 {
  const dropWork = f64(dropReleased(stepsFor(budgetBytes, Work.Root))) * f64(Work.Root);
  return dropWork + bookFreed(releaseSlice(budgetBytes - dropWork));
}

/** The first step of a pause. Returns what the worker has freed. If it throws, nothing has changed. */
export function recallWorker(): f64 {
  if (!hasWorkerTheTurn()) return 0;
  const freedBytes = hostRecallWorker();
  write(gcBlock, Gc.WorkerHasTurn, 0);
  return bookFreed(freedBytes);
}

/** The last step of a pause, unless a trace is under way. A budget lapses when there is no garbage to spend it on. */
export function resumeWorker(): void {
  if (!hasGarbage()) {
    writeFloat(gcBlock, Gc.OwedBytes, 0);
    writeFloat(gcBlock, Gc.OwedDrops, 0);
  }
  if (!hasHook(Hook.Worker) || hasWorkerTheTurn() || isQueueEmpty()) return;
  write(gcBlock, Gc.WorkerHasTurn, i32(hostGrantTurn(readFloat(gcBlock, Gc.OwedBytes))));
}
