// Numbers as text.

import { type Decimal, decimalOf, exactly, intervalOf, roundedDown, roundedUp, sideOf } from "./decimals.js";
import {
  abs,
  asIndex,
  floor,
  isWhole,
  larger,
  sliceText,
  stepFloat,
  textOfUnit,
  textOfWhole,
  unitAt,
} from "./intrinsics.js";

const MAX_EXACT = 9007199254740992;

export function zeros(count: number): string {
  let text = "";
  for (let i = 0; i < count; i++) text += "0";
  return text;
}

/** The fewest digits that are read as a positive float, and of those the nearest. */
export function shortest(value: number): Decimal {
  // No two numbers of up to 15 digits are read as the same float, and the division here is rounded as reading is.
  for (let places = 0, scale = 1; places <= 22 && value * scale < 1e15; places++, scale *= 10) {
    const whole = floor(value * scale + 0.5);
    if (whole / scale === value) return decimalOf(textOfWhole(whole), textOfWhole(whole).length - places);
  }
  const [exact, interval] = [exactly(value, 0), intervalOf(value)];
  for (let count = 1; count < exact.digits.length; count++) {
    const [down, up] = [roundedDown(exact, count), roundedUp(exact, count)];
    const [isDownRight, isUpRight] = [sideOf(down, interval) === 0, sideOf(up, interval) === 0];
    if (isDownRight !== isUpRight) return isDownRight ? down : up;
    if (!isDownRight) continue;
    const rest = sliceText(exact.digits, count, exact.digits.length);
    return rest < "5" || (rest === "5" && (unitAt(exact.digits, count - 1) & 1) === 0) ? down : up;
  }
  return exact;
}

/** With at least so many digits after the point. */
export function plainly({ digits, point }: Decimal, places: number): string {
  const all = point > 0 ? digits + zeros(point - digits.length) : zeros(1 - point) + digits;
  const split = point > 0 ? asIndex(point) : 1;
  const fraction = sliceText(all, split, all.length) + zeros(places - all.length + split);
  return sliceText(all, 0, split) + (fraction === "" ? "" : `.${fraction}`);
}

export function withExponent({ digits, point }: Decimal, places: number): string {
  return `${plainly({ digits, point: 1 }, places)}e${point > 0 ? "+" : ""}${textOfWhole(point - 1)}`;
}

/** @shared */
export function textOfNumber(value: number): string {
  const size = abs(value);
  if (size < MAX_EXACT && isWhole(value)) return textOfWhole(value);
  if (value !== value) return "NaN";
  if (size === Infinity) return value < 0 ? "-Infinity" : "Infinity";
  const decimal = shortest(size);
  return (
    (value < 0 ? "-" : "") + (decimal.point > 21 || decimal.point < -5 ? withExponent(decimal, 0) : plainly(decimal, 0))
  );
}

function textOfDigit(digit: number): string {
  return textOfUnit(asIndex(digit < 10 ? 48 + digit : 87 + digit));
}

/** For a positive float. The standard leaves the digits to the engine, so these are V8's: as many as tell the float from its neighbour. */
export function inRadix(value: number, radix: number): string {
  let whole = floor(value);
  let [fraction, margin] = [value - whole, larger((stepFloat(value, 1) - value) / 2, 5e-324)];
  const digits: number[] = [];
  while (fraction >= margin) {
    margin *= radix;
    const digit = floor(fraction * radix);
    digits.push(digit);
    fraction = fraction * radix - digit;
    if (fraction < 0.5 || (fraction === 0.5 && digit % 2 === 0) || fraction + margin <= 1) continue;
    while (digits[digits.length - 1] === radix - 1) digits.pop();
    if (digits.length > 0) digits[digits.length - 1]++;
    else whole++;
    break;
  }
  let text = digits.length > 0 ? "." : "";
  for (const digit of digits) text += textOfDigit(digit);
  for (; whole / radix >= MAX_EXACT; whole /= radix) text = `0${text}`;
  do {
    text = textOfDigit(whole % radix) + text;
    whole = (whole - (whole % radix)) / radix;
  } while (whole > 0);
  return text;
}
