// What a guest imports from the module `catalpa`. It is trusted as raw code is, but what it passes here is checked.

import { hasDied, isOnHeap, objectAt, skipSlotAfter } from "@catalpa/alloc/core";
import { Weak } from "@catalpa/alloc/layout";
import { type i32, read, u32 } from "@catalpa/pages/primitives";
import { createWeak, holdWeak, isWeakHeld, releaseWeak, rootBlock, weakAt } from "@catalpa/roots/core";
import { Root } from "@catalpa/roots/layout";
import { Failure, Gc } from "../src/layout.js";
import { refill } from "./entries.js";
import { checkStackForPause, checkStackForRefill, gcBlock, refuse } from "./imports.js";
import { checkRunning } from "./pause.js";
import { recallWorker } from "./release.js";

export function guestRefill(type: i32): void {
  if (u32(type - 1) >= u32(read(gcBlock, Gc.GuestTypes))) refuse(Failure.NoSuchType, type);
  refill(type);
}

function checkWeak(number: i32): i32 {
  const weak = weakAt(number);
  if (weak === 0) refuse(Failure.NoSuchWeak, number);
  return weak;
}

export function guestWeakNew(word: i32, finalizer: i32, data: i32): i32 {
  checkRunning();
  checkStackForRefill();
  if (isOnHeap(word) && objectAt(word) !== word) refuse(Failure.NoSuchObject, word);
  const number = createWeak(word, finalizer, data);
  if (number === 0) refuse(Failure.ListFull, 0);
  // A root that points at the next object also points just past this one, and would keep it alive.
  if (isOnHeap(word) && read(rootBlock, Root.KeepsPastEnd) !== 0) skipSlotAfter(word);
  return number;
}

/** The object, or null if it has died. */
export function guestWeakGet(number: i32): i32 {
  const weak = checkWeak(number);
  if (isWeakHeld(weak)) return read(weak, Weak.Object);
  checkRunning();
  checkStackForPause();
  recallWorker();
  const ref = read(weak, Weak.Object);
  if (ref === 0 || hasDied(ref)) return 0;
  if (!holdWeak(weak)) refuse(Failure.ListFull, 0);
  return ref;
}

export function guestWeakRelease(number: i32): void {
  const weak = checkWeak(number);
  checkStackForRefill();
  releaseWeak(weak);
}
