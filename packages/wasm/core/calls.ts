// What happens around each call between a linked guest and its host. The linker wraps every export and import in these.
//
// A trap unwinds the engine's stack, and tells nobody. So the next call from the host puts right what the last one has left.

import { allocBlock } from "@catalpa/alloc/core";
import { Alloc } from "@catalpa/alloc/layout";
import { abandonPause, mendAfterTrap } from "@catalpa/gc/core";
import { Failure } from "@catalpa/gc/layout";
import { type bool, type i32, read } from "@catalpa/pages/primitives";
import { forgetFailure } from "./failures.js";
import { letGoDownTo } from "./held-words.js";
import { guestStackPointer, initializeGuest, setStackPointer, stackTop } from "./imports.js";
import { hasHeap } from "./start.js";

/** A stack pointer is aligned, so its low bit is free to tell it from no import at all. */
const IS_IN_IMPORT: i32 = 1;
const STACK_ALIGNMENT: i32 = 16;

/** The stack pointer at the innermost import that has not returned, with the bit above, or else 0. */
let importPointer: i32 = 0;
/** Whether guest code is running. If it is still set when control comes from the host, the guest has trapped or thrown. */
let isRunning: bool = false;
let isInitialized: bool = false;

function takeTurn(): void {
  const failure = forgetFailure();
  if (isRunning && hasHeap()) {
    // The collector refuses only where its state is consistent, so a pause that it has broken off itself can be ended.
    if (failure !== 0 && failure !== Failure.NotRunning) abandonPause();
    mendAfterTrap();
  }
  isRunning = true;
}

/** Returns what `leaveExport` is to be given. */
export function enterExport(): i32 {
  const outer = importPointer;
  setStackPointer(outer === 0 ? stackTop : outer & -STACK_ALIGNMENT);
  if (outer === 0) letGoDownTo(0);
  takeTurn();
  if (!isInitialized) {
    isInitialized = true;
    initializeGuest();
  }
  return outer;
}

/** Finalizers run when the outermost call returns. */
export function areFinalizersDue(outer: i32): bool {
  return outer === 0 && hasHeap() && read(allocBlock, Alloc.DueWeak) !== 0;
}

export function leaveExport(outer: i32): void {
  if (outer === 0) letGoDownTo(0);
  // The guest may have caught an exception from an import, which has then not returned.
  importPointer = outer;
  isRunning = false;
}

/** Returns what `leaveImport` is to be given. */
export function enterImport(): i32 {
  const outer = importPointer;
  importPointer = guestStackPointer() | IS_IN_IMPORT;
  isRunning = false;
  return outer;
}

export function leaveImport(outer: i32, pointer: i32, heldCount: i32): void {
  importPointer = outer;
  setStackPointer(pointer);
  letGoDownTo(heldCount);
  takeTurn();
}

/** For a host whose import has thrown through the guest: no call is under way any more. */
export function unwind(): void {
  importPointer = 0;
}
