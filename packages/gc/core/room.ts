// What a full heap tries before it refuses: collecting, compacting, and whatever its extension can do.

import { allSurplusPages, allocBlock, nurseryBytes, oldBytes } from "@catalpa/alloc/core";
import { Alloc } from "@catalpa/alloc/layout";
import { lengthOf } from "@catalpa/pages/core";
import { addFloat, type bool, f64, type i32, min, read, readFloat, write, writeFloat } from "@catalpa/pages/primitives";
import { holdsBriefly, previousRoots, rootBlock } from "@catalpa/roots/core";
import { Root } from "@catalpa/roots/layout";
import { Cause, Credit, Failure, Gc, Hook, Phase } from "../src/layout.js";
import { compactWhole } from "./compaction.js";
import { advance, countSome } from "./cycle.js";
import { gcBlock, hostFindRoom, hostStopWork, refuse } from "./imports.js";
import { beginPause, endPause } from "./pause.js";
import { hasGarbage, releaseGarbage } from "./release.js";
import { hasHook, isCounting, isPaced, sliceBytes, totalAllocatedBytes } from "./state.js";
import { lap } from "./timing.js";
import { beginCollection, collectWhole, hasRoomFor } from "./whole.js";

/** Compaction reads the whole heap. That is paid for if it frees this share of the old pages. Otherwise it takes a credit. */
const WORTHWHILE_SHARE: f64 = 0.03125;

/** Goes on with the work in hand until there is room, and returns whether there is. */
function workUntil(need: i32): bool {
  while (isCounting() && !hasRoomFor(need)) countSome(sliceBytes(), true);
  while (!hasRoomFor(need) && hasGarbage()) releaseGarbage(sliceBytes());
  lap(Phase.Release);
  return hasRoomFor(need);
}

/** Collects until there is room, and returns whether there is. If not, the nursery is empty and no garbage is left. */
function collectUntil(need: i32): bool {
  if (!isPaced()) {
    // Room for one object would only bring the next whole collection on at once, so make room for a nursery.
    collectWhole(Cause.Full, need, f64(nurseryBytes));
  } else if (!workUntil(need)) {
    beginCollection(Cause.Full, Infinity);
    advance(sliceBytes());
    workUntil(need);
  }
  if (!hasRoomFor(need) && holdsBriefly()) collectWhole(Cause.Full, need, 0);
  if (!hasRoomFor(need) && hasHook(Hook.Extension)) hostStopWork();
  return hasRoomFor(need);
}

function presentPins(): i32 {
  return lengthOf(previousRoots()) + read(rootBlock, Root.StackWords) + read(gcBlock, Gc.ExtensionPins);
}

function isWorthCompacting(): bool {
  const allocatedBytes = totalAllocatedBytes();
  const earned = (f64(Credit.Max) * (allocatedBytes - readFloat(gcBlock, Gc.CreditedBytes))) / (oldBytes() + 1);
  writeFloat(gcBlock, Gc.Credits, min(f64(Credit.Max), readFloat(gcBlock, Gc.Credits) + earned));
  writeFloat(gcBlock, Gc.CreditedBytes, allocatedBytes);
  const surplusPages = allSurplusPages();
  const stuckPages = presentPins() < read(gcBlock, Gc.StuckPins) ? 0 : read(gcBlock, Gc.StuckPages);
  if (f64(surplusPages - stuckPages) > WORTHWHILE_SHARE * f64(read(allocBlock, Alloc.OldPages))) return true;
  if (surplusPages === 0 || readFloat(gcBlock, Gc.Credits) < 1) return false;
  addFloat(gcBlock, Gc.Credits, -1);
  return true;
}

/** In a pause: collects, and compacts if that is not enough. Returns whether there is room. */
export function tidy(need: i32): bool {
  if (collectUntil(need)) return true;
  if (!isWorthCompacting()) return false;
  compactWhole();
  write(gcBlock, Gc.StuckPages, allSurplusPages());
  write(gcBlock, Gc.StuckPins, presentPins());
  return hasRoomFor(need);
}

/** One pause, which stops at the first step that makes room. If none does, it refuses. */
export function makeRoom(need: i32): void {
  beginPause();
  if (!tidy(need) && hasHook(Hook.Extension)) hostFindRoom(need);
  endPause(0, true, true);
  if (!hasRoomFor(need)) refuse(Failure.HeapFull, need);
}
