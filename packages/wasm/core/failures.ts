// A linked guest has no host to throw for it. So it writes down why it cannot go on, and traps.

import { Failure } from "@catalpa/gc/layout";
import { type i32, read, u32, write } from "@catalpa/pages/primitives";
import { Report } from "../src/layout.js";
import { copyMessage, guestStackPointer, reportBlock, stackTop, trap, writeVectors } from "./imports.js";

const STANDARD_ERROR: i32 = 2;

let lastFailure: i32 = 0;

/** Returns the failure that it has forgotten, or 0. */
export function forgetFailure(): i32 {
  const failure = lastFailure;
  lastFailure = 0;
  return failure;
}

/** The collector's `refuse`. */
export function fail(failure: i32): void {
  lastFailure = failure;
  write(reportBlock, Report.Address, reportBlock + Report.Text * 4);
  write(reportBlock, Report.Length, copyMessage(failure));
  writeVectors(STANDARD_ERROR, reportBlock, 1, reportBlock + Report.Written * 4);
  trap();
}

export function failForStack(): void {
  fail(Failure.StackFull);
}

/** The address of the text that says why the last call has trapped, or 0 if the collector does not know. */
export function causeOfTrap(): i32 {
  // Going below address 0 leaves the stack pointer near 4 GiB.
  const failure: i32 = u32(guestStackPointer()) > u32(stackTop) ? Failure.StackFull : lastFailure;
  if (failure === 0) return 0;
  const text = reportBlock + Report.Text * 4;
  const newline = text + copyMessage(failure) - 1;
  write(newline & ~3, 0, read(newline & ~3, 0) & ~(0xff << ((newline & 3) * 8)));
  return text;
}
