// JavaScript's conversions, and the operators on values whose kinds are known only at run time.

import { failWithRangeError, failWithTypeError } from "./errors.js";
import { type Any, asIndex, compareTexts, isPrimitive, joinTexts, trunc } from "./intrinsics.js";
import { parseNumber } from "./number-parsing.js";
import { textOfNumber } from "./number-text.js";

export const MAX_TEXT_LENGTH: number = 536870888;

export function toPrimitive(value: Any, prefersText: boolean): Any {
  if (isPrimitive(value)) return value;
  if (!prefersText && typeof value.valueOf === "function") {
    const result = value.valueOf();
    if (isPrimitive(result)) return result;
  }
  if (typeof value.toString === "function") {
    const result = value.toString();
    if (isPrimitive(result)) return result;
  }
  if (prefersText && typeof value.valueOf === "function") {
    const result = value.valueOf();
    if (isPrimitive(result)) return result;
  }
  return failWithTypeError("Cannot convert object to primitive value");
}

export function textOfPrimitive(value: Any): string {
  if (typeof value === "number") return textOfNumber(value);
  if (typeof value === "string") return value;
  return value === undefined ? "undefined" : value === null ? "null" : value === true ? "true" : "false";
}

export function textOfOther(value: Any): string {
  return textOfPrimitive(isPrimitive(value) ? value : toPrimitive(value, true));
}

export function textForSum(value: Any): string {
  return textOfPrimitive(isPrimitive(value) ? value : toPrimitive(value, false));
}

export function numberOfOther(value: Any): number {
  const primitive = toPrimitive(value, false);
  return typeof primitive === "string" ? parseNumber(primitive) : +primitive;
}

export function toInteger(value: Any): number {
  const number = +value;
  return number !== number ? 0 : trunc(number) + 0;
}

export function clamp(value: Any, length: number): number {
  const index = toInteger(value);
  return index < 0 ? 0 : index > length ? length : asIndex(index);
}

/** An index as `slice` takes it, where a negative one counts from the end. */
export function relativeIndex(value: Any, length: number, fallback: number): number {
  if (value === undefined) return fallback;
  const index = toInteger(value);
  return index < 0 ? (index + length > 0 ? asIndex(index + length) : 0) : index > length ? length : asIndex(index);
}

/** @shared */
export function concatenate(a: string, b: string): string {
  return a.length + b.length > MAX_TEXT_LENGTH ? failWithRangeError("Invalid string length") : joinTexts(a, b);
}

export function addOthers(a: Any, b: Any): Any {
  const [left, right] = [toPrimitive(a, false), toPrimitive(b, false)];
  if (typeof left === "string" || typeof right === "string")
    return concatenate(textOfPrimitive(left), textOfPrimitive(right));
  return +left + +right;
}

/** Below, at or above 0, or NaN if the two have no order. */
export function orderOf(a: Any, b: Any): number {
  const [left, right] = [toPrimitive(a, false), toPrimitive(b, false)];
  if (typeof left === "string" && typeof right === "string") return compareTexts(left, right);
  const [x, y] = [+left, +right];
  return x === y ? 0 : x - y;
}

export function areLooselyEqual(a: Any, b: Any): boolean {
  if (a === undefined || a === null) return b === undefined || b === null;
  if (b === undefined || b === null) return false;
  if (!isPrimitive(a) && !isPrimitive(b)) return a === b;
  const [left, right] = [toPrimitive(a, false), toPrimitive(b, false)];
  if (left === undefined || left === null || right === undefined || right === null) return false;
  return typeof left === "string" && typeof right === "string" ? left === right : +left === +right;
}
