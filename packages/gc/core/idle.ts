// Steps for a program's idle time.

import { Work } from "@catalpa/alloc/layout";
import { canTrim } from "@catalpa/pages/core";
import { type bool, type f64, i32, read, write, writeFloat } from "@catalpa/pages/primitives";
import { holdsBriefly, rootBlock } from "@catalpa/roots/core";
import { Root } from "@catalpa/roots/layout";
import { Cause, Gc } from "../src/layout.js";
import { advance, countSome } from "./cycle.js";
import { TRIM_PER_SLICE, flipPause } from "./entries.js";
import { gcBlock } from "./imports.js";
import { clockBytes } from "./pacer.js";
import { beginPause, checkRunning, endPause } from "./pause.js";
import { dropReleased, hasGarbage, hasWorkerTheTurn, releaseQueued } from "./release.js";
import { isOpen, isPaced, stepsFor } from "./state.js";
import { beginCollection } from "./whole.js";

/** Whether a collection is under way, or known garbage is waiting. That is what `releaseSome` can work on. */
export function isWaiting(): bool {
  return isOpen() || hasWorkerTheTurn() || hasGarbage();
}

/** Goes on with the collection, and then with known garbage. No live object moves. Returns whether more is waiting. */
export function releaseSome(budgetBytes: f64): bool {
  checkRunning();
  if (budgetBytes === 0 || !isWaiting()) return isWaiting();
  beginPause();
  const left = isOpen() ? advance(budgetBytes) : budgetBytes;
  if (!isOpen() && left > 0) {
    dropReleased(stepsFor(left, Work.Root));
    const freedBytes = releaseQueued(left);
    writeFloat(gcBlock, Gc.IdleReleasedBytes, freedBytes);
  }
  endPause(budgetBytes, true, true);
  return isWaiting();
}

function needsFlip(): bool {
  return clockBytes() > 0 || read(rootBlock, Root.ReleasedCount) > 0 || holdsBriefly();
}

/** A flip that has nothing to trace, and so brings the roots' counts up to date at once, however many they are. */
function recountRoots(budgetBytes: f64): void {
  beginPause();
  beginCollection(Cause.Collect, Infinity);
  countSome(Infinity, true);
  advance(budgetBytes);
  endPause(TRIM_PER_SLICE * budgetBytes, true, true);
}

/**
 * One step towards what `collectAll` does. Returns whether there is another. Nothing tells of a change to the stack or the globals
 * between two steps, so only one that has itself flipped, and found nothing left to do, can be the last.
 */
export function collectSome(budgetBytes: f64): bool {
  checkRunning();
  if (budgetBytes === 0) return true;
  if (isWaiting()) {
    releaseSome(budgetBytes);
    return true;
  }
  const isSettled = read(gcBlock, Gc.HasIdleFlip) !== 0 && !needsFlip();
  if (isSettled && canTrim()) {
    beginPause();
    endPause(TRIM_PER_SLICE * budgetBytes, true, false);
    return true;
  }
  if (isSettled && isPaced()) recountRoots(budgetBytes);
  else flipPause(Cause.Collect);
  const hasMore = isWaiting() || needsFlip() || canTrim();
  write(gcBlock, Gc.HasIdleFlip, i32(hasMore));
  return hasMore;
}
