import { toLowerCase, toUpperCase } from "./cases.js";
import { MAX_TEXT_LENGTH, clamp, relativeIndex, toInteger } from "./conversions.js";
import { failWithRangeError } from "./errors.js";
import {
  type Any,
  asIndex,
  ceil,
  findText,
  floor,
  isWhole,
  larger,
  sliceText,
  smaller,
  textOfUnit,
  unitAt,
  withRoom,
} from "./intrinsics.js";

function isSpace(unit: number): boolean {
  if (unit <= 0xa0) return unit === 32 || (unit >= 9 && unit <= 13) || unit === 0xa0;
  const isRare =
    unit === 0x1680 || unit === 0x2028 || unit === 0x2029 || unit === 0x202f || unit === 0x205f || unit === 0x3000;
  return isRare || (unit >= 0x2000 && unit <= 0x200a) || unit === 0xfeff;
}

/** @shared */
export function trimmed(text: string, atStart: boolean, atEnd: boolean): string {
  let [start, end] = [0, text.length];
  while (atStart && start < end && isSpace(unitAt(text, start))) start++;
  while (atEnd && end > start && isSpace(unitAt(text, end - 1))) end--;
  return sliceText(text, start, end);
}

export function hasPairAt(text: string, index: number): boolean {
  return (
    (unitAt(text, index) & 0xfc00) === 0xd800 &&
    index + 1 < text.length &&
    (unitAt(text, index + 1) & 0xfc00) === 0xdc00
  );
}

/** @clone */
export function codePointsOf(text: string): string[] {
  const points = withRoom(text.length);
  for (let at = 0; at < text.length;) {
    const end = hasPairAt(text, at) ? at + 2 : at + 1;
    points.push(sliceText(text, at, end));
    at = end;
  }
  return points;
}

export function textOfCodePoint(point: number): string {
  return point < 0x10000
    ? textOfUnit(asIndex(point))
    : textOfUnit(0xd7c0 + (point >> 10)) + textOfUnit(0xdc00 + (point & 0x3ff));
}

/** `text[index]` */
export function unitTextAt(text: string, index: number | undefined): string | undefined {
  return index !== undefined && index >= 0 && index < text.length && isWhole(index)
    ? textOfUnit(unitAt(text, asIndex(index)))
    : undefined;
}

/** @shared */
function repeated(text: string, count: number): string {
  if (count * text.length > MAX_TEXT_LENGTH) return failWithRangeError("Invalid string length");
  let [result, part] = ["", text];
  for (let left = text === "" ? 0 : count; left > 0; left = floor(left / 2)) {
    if (left % 2 === 1) result += part;
    if (left > 1) part += part;
  }
  return result;
}

function padding(text: string, length: Any, filler: Any): string {
  const count = toInteger(length) - text.length;
  if (count <= 0) return "";
  const part = filler === undefined ? " " : `${filler}`;
  return part === "" ? "" : sliceText(repeated(part, ceil(count / part.length)), 0, asIndex(count));
}

function hasAt(text: string, part: string, index: number): boolean {
  if (index < 0 || index + part.length > text.length) return false;
  for (let i = 0; i < part.length; i++) if (unitAt(text, asIndex(index + i)) !== unitAt(part, i)) return false;
  return true;
}

/** A replacement, with its patterns such as `$&` filled in. */
function filledIn(pattern: string, text: string, at: number, end: number): string {
  let [result, copied] = ["", 0];
  for (
    let dollar = findText(pattern, "$", 0);
    dollar >= 0;
    dollar = findText(pattern, "$", larger(copied, dollar + 1))
  ) {
    const mark = pattern[dollar + 1];
    const part =
      mark === "$"
        ? "$"
        : mark === "&"
          ? text.slice(at, end)
          : mark === "`"
            ? text.slice(0, at)
            : mark === "'"
              ? text.slice(end)
              : undefined;
    if (part !== undefined) [result, copied] = [result + sliceText(pattern, copied, dollar) + part, dollar + 2];
  }
  return result + sliceText(pattern, copied, pattern.length);
}

function replaced(text: string, part: string, given: Any, isAll: boolean): string {
  const replacement = typeof given === "function" ? given : `${given}`;
  let [result, copied] = ["", 0];
  for (let at = findText(text, part, 0); at >= 0;) {
    const end = asIndex(at + part.length);
    result +=
      sliceText(text, copied, at) +
      (typeof replacement === "string" ? filledIn(replacement, text, at, end) : `${replacement(part, at, text)}`);
    copied = end;
    const next = larger(end, at + 1);
    at = isAll && next <= text.length ? findText(text, part, next) : -1;
  }
  return result + sliceText(text, copied, text.length);
}

export class StringClass {
  /**
   * @counted
   * @clone
   */
  static "(call)"(count: number, value: Any): string {
    return count === 0 ? "" : `${value}`;
  }

  /** @clone */
  static fromCharCode(...units: Any[]): string {
    let text = "";
    for (const unit of units) text += textOfUnit(unit & 0xffff);
    return text;
  }

  /** @clone */
  static fromCodePoint(...points: Any[]): string {
    let text = "";
    for (const given of points) {
      const point = +given;
      text +=
        point >= 0 && point <= 0x10ffff && isWhole(point)
          ? textOfCodePoint(point)
          : failWithRangeError(`Invalid code point ${point}`);
    }
    return text;
  }

  valueOf(this: string): string {
    return this;
  }

  toString(this: string): string {
    return this;
  }

  at(this: string, given: Any): string | undefined {
    const index = toInteger(given);
    return unitTextAt(this, index < 0 ? index + this.length : index);
  }

  charAt(this: string, index: Any): string {
    return unitTextAt(this, toInteger(index)) ?? "";
  }

  charCodeAt(this: string, given: Any): number {
    const index = toInteger(given);
    return index >= 0 && index < this.length ? unitAt(this, asIndex(index)) : NaN;
  }

  codePointAt(this: string, given: Any): number | undefined {
    const index = toInteger(given);
    if (index < 0 || index >= this.length) return undefined;
    const at = asIndex(index);
    return hasPairAt(this, at)
      ? 0x10000 + ((unitAt(this, at) & 0x3ff) << 10) + (unitAt(this, at + 1) & 0x3ff)
      : unitAt(this, at);
  }

  /** @clone */
  concat(this: string, ...parts: Any[]): string {
    return parts.reduce((text, part) => `${text}${part}`, this);
  }

  indexOf(this: string, part: Any, from?: Any): number {
    return findText(this, `${part}`, clamp(from, this.length));
  }

  lastIndexOf(this: string, given: Any, from?: Any): number {
    const [part, last] = [`${given}`, +from];
    for (let at = last !== last ? this.length : clamp(last, this.length); at >= 0; at--)
      if (hasAt(this, part, at)) return at;
    return -1;
  }

  includes(this: string, part: Any, from?: Any): boolean {
    return findText(this, `${part}`, clamp(from, this.length)) >= 0;
  }

  startsWith(this: string, part: Any, from?: Any): boolean {
    return hasAt(this, `${part}`, clamp(from, this.length));
  }

  endsWith(this: string, given: Any, end?: Any): boolean {
    const part = `${given}`;
    return hasAt(this, part, (end === undefined ? this.length : clamp(end, this.length)) - part.length);
  }

  slice(this: string, from?: Any, end?: Any): string {
    return sliceText(this, relativeIndex(from, this.length, 0), relativeIndex(end, this.length, this.length));
  }

  substring(this: string, from?: Any, end?: Any): string {
    const [a, b] = [clamp(from, this.length), end === undefined ? this.length : clamp(end, this.length)];
    return sliceText(this, smaller(a, b), larger(a, b));
  }

  substr(this: string, from?: Any, count?: Any): string {
    const start = relativeIndex(from, this.length, 0);
    return sliceText(this, start, count === undefined ? this.length : start + clamp(count, this.length - start));
  }

  /** @clone */
  split(this: string, given?: Any, limit?: Any): string[] {
    const [parts, most] = [withRoom(0), limit === undefined ? Infinity : limit >>> 0];
    const separator = given === undefined ? undefined : `${given}`;
    if (separator === "") {
      for (let i = 0; i < this.length && i < most; i++) parts.push(textOfUnit(unitAt(this, i)));
      return parts;
    }
    for (let start = 0; parts.length < most;) {
      const end = separator === undefined ? -1 : findText(this, separator, start);
      parts.push(sliceText(this, start, end < 0 ? this.length : end));
      if (separator === undefined || end < 0) break;
      start = asIndex(end + separator.length);
    }
    return parts;
  }

  replace(this: string, part: Any, replacement: Any): string {
    return replaced(this, `${part}`, replacement, false);
  }

  replaceAll(this: string, part: Any, replacement: Any): string {
    return replaced(this, `${part}`, replacement, true);
  }

  repeat(this: string, given: Any): string {
    const count = toInteger(given);
    return count < 0 || count === Infinity
      ? failWithRangeError(`Invalid count value: ${count}`)
      : repeated(this, count);
  }

  padStart(this: string, length: Any, filler?: Any): string {
    return padding(this, length, filler) + this;
  }

  padEnd(this: string, length: Any, filler?: Any): string {
    return this + padding(this, length, filler);
  }

  trim(this: string): string {
    return trimmed(this, true, true);
  }

  trimStart(this: string): string {
    return trimmed(this, true, false);
  }

  trimEnd(this: string): string {
    return trimmed(this, false, true);
  }

  toUpperCase(this: string): string {
    return toUpperCase(this);
  }

  toLowerCase(this: string): string {
    return toLowerCase(this);
  }
}
