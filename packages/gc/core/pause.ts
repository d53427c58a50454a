// What every pause does at its start and at its end, whatever its work.
//
// The user's code runs only in hooks, and none of it may allocate or collect. Three kinds may throw: the root strategy, before a flip has
// changed anything; the RC strategy and its queue, once the trace has ended; and the listeners, at the end of a pause.

import { allocBlock, expectSurvivors, nurseryBytes, suspendNursery } from "@catalpa/alloc/core";
import { Alloc } from "@catalpa/alloc/layout";
import { canTrim, poolBlock, trimPages } from "@catalpa/pages/core";
import { Pool } from "@catalpa/pages/layout";
import { type bool, f64, read, write, writeFloat } from "@catalpa/pages/primitives";
import { rootBlock } from "@catalpa/roots/core";
import { Root } from "@catalpa/roots/layout";
import { Credit, Failure, Gc, Hook, Phase, State } from "../src/layout.js";
import { endCollection } from "./cycle.js";
import { checkStackForPause, gcBlock, hostEndPause, hostVerify, refuse } from "./imports.js";
import { CACHED_BYTES, setNurserySize } from "./nursery-size.js";
import { RATE, schedule } from "./pacer.js";
import { owedWork, recallWorker, resumeWorker } from "./release.js";
import { bytesOfPages, hasHook, isCounting } from "./state.js";
import { endTiming, forgetEndedCollection, lap, startTiming } from "./timing.js";

/** Gives a block of zeros its first values. The host has written the settings. */
export function start(): void {
  writeFloat(gcBlock, Gc.CountingRate, RATE);
  writeFloat(gcBlock, Gc.ExtensionCycleBytes, Infinity);
  writeFloat(gcBlock, Gc.Credits, f64(Credit.Max));
  write(allocBlock, Alloc.FillsHoles, 0);
  expectSurvivors(0);
  setNurserySize(CACHED_BYTES);
  schedule();
}

export function checkRunning(): void {
  if (read(gcBlock, Gc.State) !== State.Running) refuse(Failure.NotRunning, 0);
}

/** Returns what the worker has freed since the last pause. If it throws, nothing has changed. */
export function beginPause(): f64 {
  checkRunning();
  startTiming();
  checkStackForPause();
  const freedBytes = recallWorker();
  if (freedBytes > 0) lap(Phase.Release);
  write(gcBlock, Gc.State, State.Paused);
  write(gcBlock, Gc.StartDepth, read(rootBlock, Root.Depth));
  suspendNursery();
  // So the pages that this pause frees make up those that are withheld.
  write(poolBlock, Pool.WithheldPages, read(gcBlock, Gc.WithheldPages));
  return freedBytes;
}

function resume(): void {
  forgetEndedCollection();
  write(gcBlock, Gc.HasFlipped, 0);
  writeFloat(gcBlock, Gc.IdleReleasedBytes, 0);
  write(gcBlock, Gc.State, State.Running);
}

/**
 * @param trimBytes The most that it gives back to the system, if the backing can.
 * @param isToVerify The verifier reads the whole heap, so it does not run after every slice.
 * @param keepsNursery Whether it keeps the memory that the next cycle will want.
 */
export function endPause(trimBytes: f64, isToVerify: bool, keepsNursery: bool): void {
  write(gcBlock, Gc.State, State.Ending);
  if (!isCounting() && owedWork() === 0) endCollection();
  if (canTrim()) {
    const keptPages = f64(nurseryBytes) / bytesOfPages(1) + f64(read(poolBlock, Pool.StandbyPages));
    trimPages(keepsNursery ? keptPages : 0, trimBytes / bytesOfPages(1));
  }
  if (isToVerify && hasHook(Hook.Verifier)) {
    lap(read(gcBlock, Gc.LastPhase));
    hostVerify(false);
    lap(Phase.Verify);
  }
  // From here the counts are the worker's.
  if (!isCounting()) resumeWorker();
  schedule();
  endTiming();
  if (read(gcBlock, Gc.Hooks) !== 0) hostEndPause();
  resume();
}

/** Ends the pause, if there is one, after the host has thrown in it. It may throw in turn, and is then to be called again. */
export function abandonPause(): void {
  if (read(gcBlock, Gc.State) === State.Paused) {
    endCollection();
    endPause(0, false, true);
  } else if (read(gcBlock, Gc.State) === State.Ending) {
    resume();
  }
}
