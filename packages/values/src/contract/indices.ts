import { isIntegerIn } from "@catalpa/pages/checks";
import { show } from "./show.js";

export function checkIndex(what: string, index: number, max: number): number {
  if (isIntegerIn(index, 0, max)) return index;
  const range = max < 0 ? "cannot be given for what is empty" : `must be a whole number from 0 to ${max}`;
  throw new RangeError(`The ${what} ${range}, but is ${show(index)}.`);
}

/** An index as the built-in methods take it: they make a whole number of nearly anything. */
export function wholeOf(index: number): number {
  try {
    return Math.trunc(index) || 0;
  } catch {
    throw new TypeError(`The index must be a number, but is ${show(index)}.`);
  }
}

/** An index as `Array.prototype.at` takes it, counted from the start. It may lie outside. */
export function relativeIndex(index: number, length: number): number {
  const whole = wholeOf(index);
  return whole < 0 ? whole + length : whole;
}

/** A position as `Array.prototype.slice` takes it: from the end if negative, and never beyond either end. */
export function clampIndex(what: string, index: number, length: number): number {
  if (typeof index !== "number" || Math.trunc(index) !== index) {
    throw new RangeError(`The ${what} must be a whole number, but is ${show(index)}.`);
  }
  return index < 0 ? Math.max(0, length + index) : Math.min(length, index);
}

export function sliceBounds(start: number, end: number, length: number): [from: number, to: number] {
  const from = clampIndex("start", start, length);
  return [from, Math.max(from, clampIndex("end", end, length))];
}
