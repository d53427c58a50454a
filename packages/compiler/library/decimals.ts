// The exact decimal digits of floats. Printing and parsing both come down to comparing such digits.

import {
  asIndex,
  elementAt,
  floor,
  highWordOf,
  lowWordOf,
  sliceText,
  textOfUnit,
  textOfWhole,
  unitAt,
} from "./intrinsics.js";

/** The number 0.digits × 10^point. Its digits neither start nor end with a zero, so zero has none. */
export interface Decimal {
  readonly digits: string;
  readonly point: number;
}

const ZERO = 48;
const LIMB = 10000000;

export function decimalOf(digits: string, point: number): Decimal {
  let [start, end] = [0, digits.length];
  while (start < end && unitAt(digits, start) === ZERO) start++;
  while (end > start && unitAt(digits, end - 1) === ZERO) end--;
  return { digits: sliceText(digits, start, end), point: point - start };
}

/** Limbs have seven digits, and the lowest comes first. */
function multiplied(limbs: readonly number[], factor: number, added: number): number[] {
  const result: number[] = [];
  let carry = added;
  for (let i = 0; i < limbs.length || carry > 0; i++) {
    const sum = (i < limbs.length ? elementAt(limbs, asIndex(i)) * factor : 0) + carry;
    carry = floor(sum / LIMB);
    result.push(sum - carry * LIMB);
  }
  return result;
}

/**
 * The digits of a positive float, or of a number so many quarters of its last place beside it.
 * @shared
 */
export function exactly(value: number, quarters: number): Decimal {
  const biased = highWordOf(value) >> 20;
  const mantissa =
    ((highWordOf(value) & 0xfffff) + (biased > 0 ? 0x100000 : 0)) * 4294967296 + (lowWordOf(value) >>> 0);
  const exponent = (biased > 0 ? biased : 1) - 1077;
  const low = mantissa % LIMB;
  let limbs = multiplied(multiplied(multiplied([], 0, (mantissa - low) / LIMB), LIMB, low), 4, quarters);
  for (let left = exponent; left > 0; left -= 24) limbs = multiplied(limbs, 2 ** (left < 24 ? left : 24), 0);
  for (let left = -exponent; left > 0; left -= 10) limbs = multiplied(limbs, 5 ** (left < 10 ? left : 10), 0);
  let digits = "";
  for (let i = limbs.length - 1; i >= 0; i--) digits += sliceText(textOfWhole(LIMB + elementAt(limbs, i)), 1, 8);
  return decimalOf(digits, digits.length + (exponent < 0 ? exponent : 0));
}

function compareDecimals(a: Decimal, b: Decimal): number {
  return a.point !== b.point ? a.point - b.point : a.digits < b.digits ? -1 : a.digits === b.digits ? 0 : 1;
}

/** The numbers that are read as one float. It has its ends if the float is even. */
export interface Interval {
  readonly low: Decimal;
  readonly high: Decimal;
  readonly hasEnds: boolean;
}

export function intervalOf(value: number): Interval {
  // Below a power of two, the floats lie twice as close.
  const isPower = lowWordOf(value) === 0 && (highWordOf(value) & 0xfffff) === 0 && highWordOf(value) >> 20 > 1;
  return { low: exactly(value, isPower ? -1 : -2), high: exactly(value, 2), hasEnds: (lowWordOf(value) & 1) === 0 };
}

/** Gives -1 for a number below an interval, 1 for one above it, and 0 for one inside. */
export function sideOf(decimal: Decimal, { low, high, hasEnds }: Interval): number {
  const [toLow, toHigh] = [compareDecimals(decimal, low), compareDecimals(decimal, high)];
  return toLow < 0 || (toLow === 0 && !hasEnds) ? -1 : toHigh > 0 || (toHigh === 0 && !hasEnds) ? 1 : 0;
}

/** The first digits of a decimal, which has more than those. */
export function roundedDown({ digits, point }: Decimal, count: number): Decimal {
  return decimalOf(sliceText(digits, 0, asIndex(count)), point);
}

export function roundedUp({ digits, point }: Decimal, count: number): Decimal {
  let end = asIndex(count);
  while (end > 0 && unitAt(digits, end - 1) === ZERO + 9) end--;
  if (end === 0) return { digits: "1", point: point + 1 };
  return { digits: sliceText(digits, 0, end - 1) + textOfUnit(unitAt(digits, end - 1) + 1), point };
}

/** To so many digits. A half goes up. */
export function rounded(decimal: Decimal, count: number): Decimal {
  if (count < 0) return { digits: "", point: 0 };
  if (count >= decimal.digits.length) return decimal;
  return unitAt(decimal.digits, asIndex(count)) >= ZERO + 5 ? roundedUp(decimal, count) : roundedDown(decimal, count);
}
