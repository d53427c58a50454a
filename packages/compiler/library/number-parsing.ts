// Text as numbers.

import { type Decimal, decimalOf, intervalOf, sideOf } from "./decimals.js";
import { type Any, asIndex, floor, sliceText, smaller, stepFloat, unitAt } from "./intrinsics.js";
import { trimmed } from "./strings.js";

const PLUS = 43;
const MINUS = 45;
const POINT = 46;
const LARGEST = 1.7976931348623157e308;

function unitOrNone(text: string, index: number): number {
  return index < text.length ? unitAt(text, asIndex(index)) : 0;
}

/** Gives 36 for what is no digit in any radix. */
function digitOf(unit: number): number {
  const lower = unit | 32;
  return unit >= 48 && unit <= 57 ? unit - 48 : lower >= 97 && lower <= 122 ? lower - 87 : 36;
}

function endOfDigits(text: string, from: number, radix: number): number {
  let end = from;
  while (digitOf(unitOrNone(text, end)) < radix) end++;
  return asIndex(end);
}

function valueOfDigits(text: string, from: number, end: number, radix: number): number {
  let value = 0;
  for (let i = from; i < end; i++) value = value * radix + digitOf(unitOrNone(text, i));
  return value;
}

/** The nearest float. A guess is moved until the decimal is one of those that are read as it. */
function nearest(decimal: Decimal): number {
  const { digits, point } = decimal;
  if (digits === "" || point < -324) return 0;
  if (point > 309) return Infinity;
  const count = smaller(digits.length, 19);
  const [whole, exponent] = [valueOfDigits(digits, 0, count, 10), point - count];
  if (count <= 15 && exponent >= -22 && exponent <= 22)
    return exponent < 0 ? whole / 10 ** -exponent : whole * 10 ** exponent;
  const half = floor(exponent / 2);
  let guess = smaller(whole * 10 ** half * 10 ** (exponent - half), LARGEST) || 5e-324;
  while (guess > 0 && guess < Infinity) {
    const side = sideOf(decimal, intervalOf(guess));
    if (side === 0) break;
    guess = stepFloat(guess, side);
  }
  return guess;
}

/** @param isWhole Whether the number must be all of the text. */
function parseDecimal(text: string, isWhole: boolean): number {
  const sign = unitOrNone(text, 0) === MINUS ? -1 : 1;
  const start = sign < 0 || unitOrNone(text, 0) === PLUS ? 1 : 0;
  if (text.startsWith("Infinity", start)) return isWhole && text.length > start + 8 ? NaN : sign * Infinity;
  const point = endOfDigits(text, start, 10);
  let end = unitOrNone(text, point) === POINT ? endOfDigits(text, point + 1, 10) : point;
  const digits = sliceText(text, start, point) + sliceText(text, point + 1, end);
  let exponent = 0;
  if ((unitOrNone(text, end) | 32) === 101) {
    const next = unitOrNone(text, end + 1);
    const first = next === PLUS || next === MINUS ? end + 2 : end + 1;
    const last = endOfDigits(text, first, 10);
    if (last > first) [exponent, end] = [valueOfDigits(text, first, last, 10) * (next === MINUS ? -1 : 1), last];
  }
  return digits === "" || (isWhole && end < text.length)
    ? NaN
    : sign * nearest(decimalOf(digits, point - start + exponent));
}

/** In a radix that is a power of two, the result is rounded once. In any other but ten, V8 takes as many digits at a time as fit in 32 bits. */
function parseDigits(text: string, from: number, end: number, radix: number): number {
  if (radix === 10) return nearest(decimalOf(sliceText(text, asIndex(from), asIndex(end)), end - from));
  let value = 0;
  for (let at = from; at < end;) {
    let [part, scale] = [0, 1];
    for (; at < end && scale * radix <= 119304647; at++, scale *= radix)
      part = part * radix + digitOf(unitOrNone(text, at));
    if ((radix & (radix - 1)) === 0 && value * scale >= 9007199254740992) {
      // Of the digits that are left, it only matters whether they break a tie.
      const rest = valueOfDigits(text, at, end, radix) > 0 ? 0.25 : 0;
      return (value * scale + (part + rest)) * radix ** (end - at);
    }
    value = value * scale + part;
  }
  return value;
}

/** @shared */
export function parseNumber(given: string): number {
  const text = trimmed(given, true, true);
  const letter = unitOrNone(text, 0) === 48 ? unitOrNone(text, 1) | 32 : 0;
  const radix = letter === 120 ? 16 : letter === 111 ? 8 : letter === 98 ? 2 : 10;
  if (radix === 10) return text === "" ? 0 : parseDecimal(text, true);
  return text.length > 2 && endOfDigits(text, 2, radix) === text.length
    ? parseDigits(text, 2, text.length, radix)
    : NaN;
}

export function parseFloat(value: Any): number {
  return parseDecimal(trimmed(`${value}`, true, false), false);
}

export function parseInt(value: Any, given?: Any): number {
  const text = trimmed(`${value}`, true, false);
  const [wanted, sign] = [given | 0, unitOrNone(text, 0) === MINUS ? -1 : 1];
  const afterSign = sign < 0 || unitOrNone(text, 0) === PLUS ? 1 : 0;
  const isHex =
    (wanted === 0 || wanted === 16) &&
    unitOrNone(text, afterSign) === 48 &&
    (unitOrNone(text, afterSign + 1) | 32) === 120;
  const [radix, start] = [isHex ? 16 : wanted === 0 ? 10 : wanted, isHex ? afterSign + 2 : afterSign];
  if (radix < 2 || radix > 36) return NaN;
  const end = endOfDigits(text, start, radix);
  return end === start ? NaN : sign * parseDigits(text, start, end, radix);
}
