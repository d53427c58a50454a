// What the methods that change an array leave. Each gives a new array, and the compiler assigns that to where the old one was.

import { clamp, relativeIndex } from "./conversions.js";
import { failWithRangeError, failWithTypeError, stop } from "./errors.js";
import {
  type Any,
  appendFilledRun,
  appendRun,
  asIndex,
  compareTexts,
  elementAt,
  hole,
  isHole,
  isWhole,
  rawAt,
  truncate,
  withOddKeysOf,
  withRoom,
} from "./intrinsics.js";
import { sortedIndices } from "./sorting.js";

export function checkLength(given: Any): number {
  const length = +given;
  if (!(length >= 0 && length < 4294967296 && isWhole(length))) return failWithRangeError("Invalid array length");
  return length > 268435456
    ? stop("Out of memory: an array would have more than 268,435,456 elements.")
    : asIndex(length);
}

/**
 * As a spread does it, so a hole becomes undefined.
 * @clone
 */
export function appendAll(array: Any[], more: readonly Any[]): Any[] {
  return appendFrom(array, more, 0);
}

/** @clone */
function appendFrom(array: Any[], source: readonly Any[], from: number): Any[] {
  const [before, longer] = [array.length, appendFilledRun(array, source, from, source.length)];
  if (longer.length === before) for (let i = from; i < source.length; i++) longer.push(elementAt(source, i));
  return longer;
}

/** @clone */
export function appendRange(array: Any[], source: readonly Any[], from: number, end: number): Any[] {
  const [before, longer] = [array.length, appendRun(array, source, from, end)];
  if (longer.length === before) for (let i = from; i < end; i++) longer.push(rawAt(source, i));
  return longer;
}

/** @clone */
export function elementsFrom(source: readonly Any[], from: number): Any[] {
  return appendFrom(withRoom(source.length - from), source, from);
}

/** @clone */
export function withLength(array: Any[], given: Any): Any[] {
  const length = checkLength(given);
  if (length <= array.length) return truncate(array, length);
  while (array.length < length) array.push(hole());
  return array;
}

/** For a string that is to be a key of an array. */
export function indexOfKey(key: string): number | undefined {
  if (key === "undefined") return undefined;
  return `${+key}` === key
    ? +key
    : stop(`An array cannot get the property ${key}. Put the array and the property in an object.`);
}

/**
 * Undefined goes to the end, and holes after that, without being compared.
 * @clone
 */
export function sorted(source: readonly Any[], compare: Any): Any[] {
  if (compare !== undefined && typeof compare !== "function")
    return failWithTypeError("The comparison function must be either a function or undefined");
  const [items, array] = [withRoom(source.length), withRoom(source.length)];
  for (const item of source) if (item !== undefined) items.push(item);
  const byIndex = compareIn(items, compare);
  for (const index of sortedIndices(items.length, byIndex)) array.push(elementAt(items, asIndex(index)));
  for (let i = 0; i < source.length; i++) {
    const item = rawAt(source, i);
    if (item === undefined) array.push(item);
  }
  for (let i = 0; i < source.length; i++) {
    const item = rawAt(source, i);
    if (isHole(item)) array.push(item);
  }
  return array;
}

/** @clone */
function compareIn(items: readonly Any[], compare: Any): (a: number, b: number) => number {
  return (i, j) => {
    const [a, b] = [elementAt(items, asIndex(i)), elementAt(items, asIndex(j))];
    return compare === undefined ? compareTexts(`${a}`, `${b}`) : +compare(a, b);
  };
}

/** @clone */
export function afterSort(this: Any[], compare?: Any): Any[] {
  return withOddKeysOf(sorted(this, compare), this);
}

/** @clone */
export function afterReverse(this: Any[]): Any[] {
  const array = withRoom(this.length);
  for (let i = this.length - 1; i >= 0; i--) array.push(rawAt(this, i));
  return withOddKeysOf(array, this);
}

/** @clone */
export function afterUnshift(this: Any[], ...items: Any[]): Any[] {
  return withOddKeysOf(appendRange(appendAll(withRoom(items.length + this.length), items), this, 0, this.length), this);
}

/** @clone */
export function afterFill(this: Any[], value: Any, start?: Any, stop?: Any): Any[] {
  const [from, end, array] = [
    relativeIndex(start, this.length, 0),
    relativeIndex(stop, this.length, this.length),
    withRoom(this.length),
  ];
  for (let i = 0; i < this.length; i++)
    array.push((start === undefined && stop === undefined) || (i >= from && i < end) ? value : rawAt(this, i));
  return withOddKeysOf(array, this);
}

/** @clone */
export function afterCopyWithin(this: Any[], target: Any, start: Any, stop?: Any): Any[] {
  const [to, from, end] = [
    relativeIndex(target, this.length, 0),
    relativeIndex(start, this.length, 0),
    relativeIndex(stop, this.length, this.length),
  ];
  const array = withRoom(this.length);
  for (let i = 0; i < this.length; i++)
    array.push(rawAt(this, i >= to && i - to < end - from ? asIndex(from + i - to) : i));
  return withOddKeysOf(array, this);
}

/** The end of what `splice` removes, given whether it has no argument, one, or more. */
function endOfSplice(length: number, from: number, count: Any, given: number): number {
  return given === 0 ? from : given === 1 ? length : asIndex(from + clamp(count, length - from));
}

/**
 * @counted
 * @clone
 */
export function removedBySplice(this: Any[], given: number, start: Any, count: Any): Any[] {
  const from = relativeIndex(start, this.length, 0);
  return appendRange(withRoom(0), this, from, endOfSplice(this.length, from, count, given));
}

/** @clone */
export function spliced(source: readonly Any[], given: number, start: Any, count: Any, items: readonly Any[]): Any[] {
  const from = relativeIndex(start, source.length, 0);
  const front = appendAll(appendRange(withRoom(source.length + items.length), source, 0, from), items);
  return appendRange(front, source, endOfSplice(source.length, from, count, given), source.length);
}

/**
 * @counted
 * @clone
 */
export function afterSplice(this: Any[], given: number, start: Any, count: Any, ...items: Any[]): Any[] {
  return withOddKeysOf(spliced(this, given, start, count, items), this);
}
