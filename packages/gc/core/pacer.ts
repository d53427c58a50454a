// Says when the next flip or slice is due. Its clock is the program's own work since the last flip: the bytes that it
// has allocated, and a few for each handle that it has changed. So a run repeats exactly.
//
// Each slice pays for a stretch of that clock in advance. Slices stay the same size when the collector has to hurry,
// and come closer together. One is larger only if the program has run past its due time.

import { nurseryBytes, oldBytes, setNurseryDue, youngBytes } from "@catalpa/alloc/core";
import { Work } from "@catalpa/alloc/layout";
import { sparePages, lengthOf } from "@catalpa/pages/core";
import { type bool, f64, type i32, max, min, readFloat, write, writeFloat } from "@catalpa/pages/primitives";
import { candidateCount, changeCount, previousRoots, rootBlock } from "@catalpa/roots/core";
import { Root } from "@catalpa/roots/layout";
import { Cause, Gc } from "../src/layout.js";
import { workLeft } from "./cycle.js";
import { gcBlock, hostWorkerProgress } from "./imports.js";
import { hasGarbage, hasWorkerTheTurn, owedWork } from "./release.js";
import { bytesOfPages, isCounting, isOpen, isPaced, sliceBytes, stepsFor } from "./state.js";

/**
 * Bytes of work for each byte allocated. At worst a collection traces one nursery and releases 1.5, and it should end within the share
 * `DEADLINE` of the next cycle.
 */
export const RATE: f64 = 3;
const DEADLINE: f64 = 0.9;
/** A root is compared in two lists, and may be dropped. */
const STEPS_PER_ROOT: f64 = 3;
/** A strategy's budget raises the rate no further. What is left of it then passes to the next collection. */
const MAX_RELEASE_RATE: f64 = 12;
/** A heap is short of room when less is empty than a nursery and this share of the old space. */
const SHORT_SHARE: f64 = 0.0625;
const MAX_BOOST: f64 = 64;
/** Lack of room brings a flip forward, but no further than this. */
const MIN_CYCLE_BYTES: f64 = 32 * 1024;
/** The worker's progress is booked in pieces of about so many slices. */
const WORKER_SLICES: f64 = 8;
/** Slices take the worker's turn only when what it has left would need this rate of them. */
const HELPING_RATE: f64 = 9;

function changedBytes(): f64 {
  return f64(changeCount()) * f64(Work.BytesPerChange);
}

export function clockBytes(): f64 {
  return youngBytes() + changedBytes();
}

/** A stretch of the clock that is too short to matter. */
function glanceBytes(): f64 {
  return min(sliceBytes(), ((1 - DEADLINE) * readFloat(gcBlock, Gc.NurseryBytes)) / 2);
}

function roomBytes(): f64 {
  return bytesOfPages(sparePages());
}

function shortBytes(): f64 {
  return readFloat(gcBlock, Gc.NurseryBytes) + SHORT_SHARE * oldBytes();
}

export function isShort(): bool {
  return roomBytes() < shortBytes();
}

export function extensionHasWork(): bool {
  return readFloat(gcBlock, Gc.ExtensionRate) > 0;
}

function cycleBytes(): f64 {
  const wantedBytes = min(readFloat(gcBlock, Gc.NurseryBytes), readFloat(gcBlock, Gc.ExtensionCycleBytes));
  return isOpen() ? max(wantedBytes, readFloat(gcBlock, Gc.LastCycleBytes)) : wantedBytes;
}

/** A sliced flip comes when half of the room is used, at the latest, so that the program can go on during the trace. */
function flipBytes(allocatedBytes: f64): f64 {
  if (!isPaced() || isCounting()) return cycleBytes();
  return min(cycleBytes(), max(MIN_CYCLE_BYTES, (allocatedBytes + roomBytes()) / 2));
}

/** Why a flip is due, or `Cause.None`. */
export function dueCause(): i32 {
  const allocatedBytes = youngBytes();
  if (max(allocatedBytes, changedBytes()) < flipBytes(allocatedBytes)) return Cause.None;
  return allocatedBytes >= changedBytes() ? Cause.Nursery : Cause.Handles;
}

/** A heap that is short of room frees its garbage whatever its strategy. */
export function hasSliceWork(): bool {
  return isPaced() && (isOpen() || extensionHasWork() || owedWork() > 0 || (isShort() && hasGarbage()));
}

/** The rate that gets `work` done in time. */
function neededRate(work: f64, now: f64): f64 {
  return work / max(max(DEADLINE * cycleBytes() - now, (cycleBytes() - now) / 2), 1);
}

function rateAt(now: f64): f64 {
  const rate = max(RATE, neededRate(workLeft(), now));
  if (isCounting()) writeFloat(gcBlock, Gc.CountingRate, rate);
  return min(rate, max(MAX_RELEASE_RATE, readFloat(gcBlock, Gc.CountingRate))) + readFloat(gcBlock, Gc.ExtensionRate);
}

/** Whether the worker has little to book, and slices could still do the rest of its work in time. */
function canLeaveToWorker(now: f64): bool {
  if (!hasWorkerTheTurn() || isShort() || extensionHasWork()) return false;
  const freedBytes = hostWorkerProgress();
  if (freedBytes < 0 || freedBytes >= WORKER_SLICES * sliceBytes()) return false;
  return neededRate(workLeft() - freedBytes, now) < HELPING_RATE;
}

/** The budget of the slice that is due, or 0 if none is. */
export function takeDueBudget(): f64 {
  const now = clockBytes();
  const paidUntil = readFloat(gcBlock, Gc.PaidUntil);
  if (now < paidUntil || !hasSliceWork()) return 0;
  if (!canLeaveToWorker(now)) return max(sliceBytes(), (now - paidUntil) * rateAt(now));
  writeFloat(gcBlock, Gc.PaidUntil, now + glanceBytes());
  return 0;
}

/** Call it before the nursery is frozen. */
export function noteFlip(): void {
  const earlierRoomBytes: f64 = hasGarbage() ? readFloat(gcBlock, Gc.StartingRoomBytes) : 0;
  writeFloat(gcBlock, Gc.LastCycleBytes, min(clockBytes(), f64(nurseryBytes)));
  // A stack that is or was deep raises the rate, and the first slice must then come sooner to stay its size.
  const rootRate =
    (f64(max(candidateCount(), lengthOf(previousRoots()))) * STEPS_PER_ROOT * f64(Work.Root)) /
    readFloat(gcBlock, Gc.NurseryBytes);
  writeFloat(gcBlock, Gc.PaidUntil, glanceBytes() / (RATE + rootRate));
  writeFloat(gcBlock, Gc.StartingRoomBytes, max(earlierRoomBytes, roomBytes()));
}

export function noteSlice(progress: f64): void {
  const now = clockBytes();
  const rate = rateAt(now);
  const surplus = progress - max(0, now - readFloat(gcBlock, Gc.PaidUntil)) * rate;
  // Each time that the room halves, the slices come four times as close together.
  const lost = min(readFloat(gcBlock, Gc.StartingRoomBytes), shortBytes()) / (2 * roomBytes() + 1);
  const boost: f64 = surplus > 0 ? min(MAX_BOOST, max(1, lost * lost)) : 1;
  writeFloat(gcBlock, Gc.PaidUntil, now + min(surplus, WORKER_SLICES * sliceBytes()) / (rate * boost));
}

/** Has the allocator and the handles call the collector when the next flip or slice is due. */
export function schedule(): void {
  const allocatedBytes = youngBytes();
  const untilFlip = flipBytes(allocatedBytes);
  const untilSlice: f64 = hasSliceWork() ? max(1, readFloat(gcBlock, Gc.PaidUntil) - clockBytes()) : Infinity;
  setNurseryDue(min(untilFlip, allocatedBytes + untilSlice), untilFlip, untilSlice);
  write(rootBlock, Root.DueChanges, stepsFor(min(untilFlip, changedBytes() + untilSlice), Work.BytesPerChange));
}
