// The times of each pause, and their totals.

import {
  add,
  addFloat,
  ceil,
  copyBytes,
  f64,
  i32,
  max,
  min,
  read,
  readFloat,
  write,
  writeFloat,
} from "@catalpa/pages/primitives";
import { Gc, Hook, PauseTimes, Phase, Timing } from "../src/layout.js";
import { gcBlock, readClock } from "./imports.js";
import { hasHook, isOpen } from "./state.js";

/** Pauses that start so close together share a place in the window's ring, which therefore cannot fill. */
const MERGED_MS: f64 = f64(Timing.WindowMs) / f64(Timing.WindowPauses - 4);

function presentTimes(): i32 {
  return gcBlock + Gc.Present * 4;
}

export function startTiming(): void {
  const now = readClock();
  for (let phase: i32 = Phase.Roots; phase <= Phase.Verify; phase++)
    writeFloat(presentTimes() + phase * 8, PauseTimes.Phases, 0);
  writeFloat(presentTimes(), PauseTimes.Start, now);
  writeFloat(gcBlock, Gc.LapMs, now);
  write(gcBlock, Gc.LastPhase, Phase.Release);
}

function closeLap(): void {
  const now = readClock();
  addFloat(presentTimes() + read(gcBlock, Gc.LastPhase) * 8, PauseTimes.Phases, now - readFloat(gcBlock, Gc.LapMs));
  writeFloat(gcBlock, Gc.LapMs, now);
}

/** Gives the time since the last lap to a phase. Only a listener is told of phases, so without one it reads no clock. */
export function lap(phase: i32): void {
  write(gcBlock, Gc.LastPhase, phase);
  if (hasHook(Hook.Listeners)) closeLap();
}

function addToBucket(pauseMs: f64): void {
  let units = (pauseMs * 1e6) / f64(Timing.ShortestNs);
  let bucket = 0;
  for (; units > 2 && bucket < Timing.Buckets; units /= 2) bucket += Timing.BucketsPerDoubling;
  bucket += i32(ceil(max(0, min(1, units - 1)) * f64(Timing.BucketsPerDoubling)));
  addFloat(gcBlock + min(bucket, Timing.Buckets - 1) * 8, Gc.Buckets, 1);
}

/** A place in the ring has the start and the length of a pause, as {@link PauseTimes} has. */
function windowAt(place: i32): i32 {
  return gcBlock + Gc.Window * 4 + (place & (Timing.WindowPauses - 1)) * 16;
}

/** The worst window always ends where a pause ends, so only those are looked at. */
function addToWindow(startMs: f64, pauseMs: f64): void {
  let last = windowAt(read(gcBlock, Gc.WindowEnd) - 1);
  const isEmpty = read(gcBlock, Gc.WindowFirst) === read(gcBlock, Gc.WindowEnd);
  if (isEmpty || startMs - readFloat(last, PauseTimes.Start) >= MERGED_MS) {
    last = windowAt(read(gcBlock, Gc.WindowEnd));
    add(gcBlock, Gc.WindowEnd, 1);
    writeFloat(last, PauseTimes.Start, startMs);
    writeFloat(last, PauseTimes.Length, 0);
  }
  addFloat(last, PauseTimes.Length, pauseMs);
  addFloat(gcBlock, Gc.WindowMs, pauseMs);

  const windowStartMs = startMs + pauseMs - f64(Timing.WindowMs);
  let first = windowAt(read(gcBlock, Gc.WindowFirst));
  while (first !== last && readFloat(first, PauseTimes.Start) + readFloat(first, PauseTimes.Length) <= windowStartMs) {
    addFloat(gcBlock, Gc.WindowMs, -readFloat(first, PauseTimes.Length));
    add(gcBlock, Gc.WindowFirst, 1);
    first = windowAt(read(gcBlock, Gc.WindowFirst));
  }
  const outsideMs = max(0, windowStartMs - readFloat(first, PauseTimes.Start));
  const pausedMs = max(pauseMs, readFloat(gcBlock, Gc.WindowMs) - outsideMs);
  writeFloat(gcBlock, Gc.MaxPausedMs, max(readFloat(gcBlock, Gc.MaxPausedMs), pausedMs));
}

/** Ends the pause's last lap, and adds it to the totals and to its collection. */
export function endTiming(): void {
  closeLap();
  const startMs = readFloat(presentTimes(), PauseTimes.Start);
  const pauseMs = readFloat(gcBlock, Gc.LapMs) - startMs;
  writeFloat(presentTimes(), PauseTimes.Length, pauseMs);
  addFloat(gcBlock, Gc.Pauses, 1);
  addFloat(gcBlock, Gc.TotalMs, pauseMs);
  writeFloat(gcBlock, Gc.MaxPauseMs, max(readFloat(gcBlock, Gc.MaxPauseMs), pauseMs));
  addToBucket(pauseMs);
  addToWindow(startMs, pauseMs);
  if (!isOpen() && read(gcBlock, Gc.HasEnded) === 0) return;

  const longest = gcBlock + Gc.Longest * 4;
  const isLongest = readFloat(gcBlock, Gc.CollectionPauses) === 0 || pauseMs > readFloat(longest, PauseTimes.Length);
  if (isLongest) copyBytes(longest, presentTimes(), PauseTimes.Bytes);
  addFloat(gcBlock, Gc.CollectionPauses, 1);
  addFloat(gcBlock, Gc.CollectionMs, pauseMs);
}

/** If a collection has ended and been reported, starts counting the pauses of the next. */
export function forgetEndedCollection(): void {
  if (read(gcBlock, Gc.HasEnded) === 0) return;
  write(gcBlock, Gc.HasEnded, 0);
  writeFloat(gcBlock, Gc.CollectionPauses, 0);
  writeFloat(gcBlock, Gc.CollectionMs, 0);
}
