// The first step of a collection: it scans the roots and freezes the nursery. No frozen object ever changes, so what those roots
// reach is a fixed snapshot, and the program cannot come by a frozen object outside it. If the survivors fit the budget the flip
// evacuates them. Otherwise they are promoted where they are, so no reference goes stale between two slices.

import {
  cursors,
  endTrace,
  finishEvacuation,
  freezeNursery,
  oldBytes,
  settlePages,
  youngBytes,
} from "@catalpa/alloc/core";
import { Cursor, Work } from "@catalpa/alloc/layout";
import { add, type bool, f64, i32, read, readFloat, u32, write, writeFloat } from "@catalpa/pages/primitives";
import {
  beginDiff,
  candidateCount,
  changeAt,
  changeCount,
  compareWatchedWords,
  dropsPerCollection,
  followTraced,
  freezeHandles,
  pinnedRootAt,
  pinnedRootCount,
  rootBlock,
  scanConservatively,
  scanWeakHandles,
  watchedSteps,
  wordToTrace,
} from "@catalpa/roots/core";
import { Change, Root } from "@catalpa/roots/layout";
import { evacuateAll, evacuateWord, fitsBudget, markRoot, pinRoot } from "@catalpa/young/core";
import { Cause, Failure, Gc, Hook, Phase, Stage } from "../src/layout.js";
import {
  gcBlock,
  guestStackPointer,
  hostBeforeFlip,
  hostCommitSources,
  hostKeepEvent,
  hostScanRoots,
  hostUpdateSources,
  hostVerify,
  refuse,
} from "./imports.js";
import { hasHook } from "./state.js";
import { forgetEndedCollection, lap } from "./timing.js";

/** The prices of reading a word of the shadow stack, and of comparing one of a guest's, in the units of {@link Work}. */
const CANDIDATE_WORK: f64 = 4;
const WATCHED_WORD_WORK: f64 = 1;

/** Returns how many words it has read. */
function scanGuest(): i32 {
  const pointer = guestStackPointer();
  // Going below address 0 leaves it near 4 GiB.
  if (u32(pointer) > u32(read(rootBlock, Root.StackTop))) refuse(Failure.StackFull, pointer);
  const words = compareWatchedWords(pointer);
  if (words < 0 || !scanWeakHandles()) refuse(Failure.ListFull, 0);
  return words;
}

/** If this throws, nothing has changed. Returns the work of reading the words. */
function scanRoots(budgetBytes: f64): f64 {
  if (hasHook(Hook.RootStrategy)) hostScanRoots();
  else if (!scanConservatively()) refuse(Failure.ListFull, 0);
  const watchedWords = read(gcBlock, Gc.HasGuest) !== 0 ? scanGuest() : 0;
  if (hasHook(Hook.RootSources)) hostUpdateSources(budgetBytes / f64(Work.Root));
  lap(Phase.Roots);
  if (hasHook(Hook.Verifier)) {
    hostVerify(true);
    lap(Phase.Verify);
  }
  if (hasHook(Hook.RootSources)) hostCommitSources();
  return CANDIDATE_WORK * f64(candidateCount()) + WATCHED_WORD_WORK * f64(watchedWords);
}

function survivorsFit(budgetBytes: f64): bool {
  if (read(gcBlock, Gc.SourceSteps) > 0) return false;
  const left = budgetBytes - readFloat(gcBlock, Gc.PinnedWork) - f64(changeCount()) * f64(Work.Root);
  if (readFloat(gcBlock, Gc.FrozenBytes) <= left) return true;
  if (left <= 0) return false;
  for (let i = 0; i < pinnedRootCount(); i++) markRoot(pinnedRootAt(i));
  for (let i = 0; i < changeCount(); i++) markRoot(read(changeAt(i), Change.Held));
  return fitsBudget(i32(left));
}

function evacuateSurvivors(): void {
  for (let i = 0; i < pinnedRootCount(); i++) pinRoot(pinnedRootAt(i));
  for (let i = 0; i < changeCount(); i++) {
    const change = changeAt(i);
    const word = wordToTrace(change);
    if (word === 0) continue;
    evacuateWord(word);
    followTraced(change);
  }
  evacuateAll();
  lap(Phase.Young);
  finishEvacuation();
  settlePages();
}

/** Begins a collection, and returns what is left of the budget. The last one must have ended. */
export function flip(cause: i32, budgetBytes: f64): f64 {
  if (hasHook(Hook.Extension)) hostBeforeFlip(cause === Cause.Full || cause === Cause.CollectAll);
  const scanWork = scanRoots(budgetBytes);
  // A pause that ends one collection and begins the next belongs to the second.
  if (read(gcBlock, Gc.HasEnded) !== 0 && hasHook(Hook.Listeners)) hostKeepEvent();
  forgetEndedCollection();
  // A changed word is one root, though it takes two steps.
  const pinnedWork = f64(pinnedRootCount() - (watchedSteps() >> 1)) * f64(Work.Root);
  write(gcBlock, Gc.HasFlipped, 1);
  write(gcBlock, Gc.Stage, Stage.Trace);
  write(gcBlock, Gc.Cause, cause);
  write(gcBlock, Gc.SurvivorPages, 0);
  add(gcBlock, Gc.Flips, 1);
  add(cursors, Cursor.Flips, 1);
  writeFloat(gcBlock, Gc.FrozenBytes, youngBytes());
  writeFloat(gcBlock, Gc.PinnedWork, pinnedWork);
  writeFloat(gcBlock, Gc.RootWork, scanWork + pinnedWork);

  const oldBefore = oldBytes();
  const isEvacuated = survivorsFit(budgetBytes);
  if (isEvacuated) evacuateSurvivors();
  write(gcBlock, Gc.IsEvacuated, i32(isEvacuated));
  writeFloat(gcBlock, Gc.SurvivedBytes, oldBytes() - oldBefore);
  freezeNursery();
  freezeHandles(isEvacuated);
  beginDiff();
  write(gcBlock, Gc.DropsLeft, dropsPerCollection());
  lap(isEvacuated ? Phase.Sweep : Phase.Young);
  // A bounded mark that has failed has used the budget up.
  if (!isEvacuated) return 0;
  endTrace();
  return budgetBytes - readFloat(gcBlock, Gc.SurvivedBytes);
}
