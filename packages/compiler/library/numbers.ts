import { toInteger } from "./conversions.js";
import { type Decimal, exactly, rounded } from "./decimals.js";
import { failWithRangeError } from "./errors.js";
import { type Any, abs, isWhole } from "./intrinsics.js";
import { parseFloat, parseInt } from "./number-parsing.js";
import { inRadix, plainly, shortest, textOfNumber, withExponent, zeros } from "./number-text.js";

export function isNaN(value: Any): boolean {
  const number = +value;
  return number !== number;
}

export function isFinite(value: Any): boolean {
  return abs(+value) < Infinity;
}

function signOf(value: number): string {
  return value < 0 ? "-" : "";
}

function toDigits(value: number, count: number): Decimal {
  return value === 0 ? { digits: "", point: 1 } : rounded(exactly(abs(value), 0), count);
}

/** @shared */
function toFixed(value: number, places: number): string {
  if (places < 0 || places > 100) return failWithRangeError("toFixed() digits argument must be between 0 and 100");
  if (!(abs(value) < 1e21)) return textOfNumber(value);
  const exact = toDigits(value, Infinity);
  const decimal = rounded(exact, exact.point + places);
  return signOf(value) + (decimal.digits === "" ? (places > 0 ? `0.${zeros(places)}` : "0") : plainly(decimal, places));
}

export class NumberClass {
  static readonly EPSILON: number = 2 ** -52;
  static readonly MAX_SAFE_INTEGER: number = 9007199254740991;
  static readonly MIN_SAFE_INTEGER: number = -9007199254740991;
  static readonly MAX_VALUE: number = 1.7976931348623157e308;
  static readonly MIN_VALUE: number = 5e-324;
  static readonly POSITIVE_INFINITY: number = 1 / 0;
  static readonly NEGATIVE_INFINITY: number = -1 / 0;
  static readonly NaN: number = 0 / 0;

  /**
   * @counted
   * @clone
   */
  static "(call)"(count: number, value: Any): number {
    return count === 0 ? 0 : +value;
  }

  static isNaN(value: Any): boolean {
    return typeof value === "number" && value !== value;
  }

  static isFinite(value: Any): boolean {
    return typeof value === "number" && abs(value) < Infinity;
  }

  static isInteger(value: Any): boolean {
    return typeof value === "number" && abs(value) < Infinity && isWhole(value);
  }

  static isSafeInteger(value: Any): boolean {
    return typeof value === "number" && abs(value) <= NumberClass.MAX_SAFE_INTEGER && isWhole(value);
  }

  static parseFloat(value: Any): number {
    return parseFloat(value);
  }

  static parseInt(value: Any, radix: Any): number {
    return parseInt(value, radix);
  }

  valueOf(this: number): number {
    return this;
  }

  toString(this: number, given?: Any): string {
    if (given === undefined) return textOfNumber(this);
    const radix = toInteger(given);
    if (radix < 2 || radix > 36) return failWithRangeError("toString() radix must be between 2 and 36");
    return radix === 10 || !isFinite(this) ? textOfNumber(this) : signOf(this) + inRadix(abs(this), radix);
  }

  toFixed(this: number, places?: Any): string {
    return toFixed(this, toInteger(places));
  }

  toExponential(this: number, given?: Any): string {
    const places = toInteger(given);
    if (!isFinite(this)) return textOfNumber(this);
    if (places < 0 || places > 100) return failWithRangeError("toExponential() argument must be between 0 and 100");
    return (
      signOf(this) +
      withExponent(given === undefined && this !== 0 ? shortest(abs(this)) : toDigits(this, places + 1), places)
    );
  }

  toPrecision(this: number, given?: Any): string {
    const count = toInteger(given);
    if (given === undefined || !isFinite(this)) return textOfNumber(this);
    if (count < 1 || count > 100) return failWithRangeError("toPrecision() argument must be between 1 and 100");
    const decimal = toDigits(this, count);
    return (
      signOf(this) +
      (decimal.point < -5 || decimal.point > count
        ? withExponent(decimal, count - 1)
        : plainly(decimal, count - decimal.point))
    );
  }
}

export class BooleanClass {
  static "(call)"(value: Any): boolean {
    return !!value;
  }

  valueOf(this: boolean): boolean {
    return this;
  }

  toString(this: boolean): string {
    return this ? "true" : "false";
  }
}
