// The methods of arrays that change nothing.

import { appendAll, appendRange, checkLength, sorted, spliced } from "./array-changes.js";
import { clamp, relativeIndex, toInteger } from "./conversions.js";
import { failWithRangeError, failWithTypeError } from "./errors.js";
import {
  type Any,
  asIndex,
  callOn,
  elementAt,
  hasIndices,
  hole,
  isHole,
  larger,
  rawAt,
  replaceElement,
  withRoom,
} from "./intrinsics.js";

function checkCallback(callback: Any): void {
  if (typeof callback !== "function") failWithTypeError("The callback is not a function");
}

/** @clone */
function flatten(source: readonly Any[], depth: number): Any[] {
  // Each level's arrays take the place of the one before, so that nothing here calls itself.
  let level = source;
  for (let left = depth, hasMore = true; left > 0 && hasMore; left--) {
    let next = withRoom(level.length);
    hasMore = false;
    for (let i = 0; i < level.length; i++) {
      const item = rawAt(level, i);
      if (Array.isArray(item)) [next, hasMore] = [appendRange(next, item, 0, item.length), true];
      else next.push(item);
    }
    level = next;
  }
  return appendPresent(withRoom(0), level);
}

/** @clone */
function appendPresent(array: Any[], source: readonly Any[]): Any[] {
  for (let i = 0; i < source.length; i++) {
    const item = rawAt(source, i);
    if (!isHole(item)) array.push(item);
  }
  return array;
}

/** @clone */
function appendFlat(array: Any[], item: Any): Any[] {
  if (Array.isArray(item)) return appendPresent(array, item);
  array.push(item);
  return array;
}

/** @clone */
function search(array: readonly Any[], from: number, step: number, test: Any, self: Any): number {
  checkCallback(test);
  for (let i = from; i >= 0 && i < array.length; i += step)
    if (callOn(test, self, elementAt(array, i), i, array)) return i;
  return -1;
}

/** @clone */
function fold(array: readonly Any[], from: number, step: number, hasStart: boolean, combine: Any, start: Any): Any {
  checkCallback(combine);
  let [i, result] = [from, start];
  if (!hasStart) {
    for (; ; i += step) {
      if (i < 0 || i >= array.length) return failWithTypeError("Reduce of empty array with no initial value");
      result = rawAt(array, i);
      if (!isHole(result)) break;
    }
    i += step;
  }
  for (; i >= 0 && i < array.length; i += step) {
    const item = rawAt(array, i);
    if (!isHole(item)) result = combine(result, item, i, array);
  }
  return result;
}

export class ArrayClass {
  /**
   * @counted
   * @clone
   */
  static "(call)"(count: number, first: Any, ...others: Any[]): Any[] {
    if (count === 0) return withRoom(0);
    if (count > 1 || typeof first !== "number") return [first, ...others];
    const length = checkLength(first);
    const array = withRoom(length);
    for (let i = 0; i < length; i++) array.push(hole());
    return array;
  }

  static isArray(value: Any): boolean {
    return Array.isArray(value);
  }

  /** @clone */
  static of(...items: Any[]): Any[] {
    return items;
  }

  /** @clone */
  static from(given: Any, convert?: Any, self?: Any): Any[] {
    if (convert !== undefined) checkCallback(convert);
    const source = typeof given === "string" ? [...given] : given;
    const length = Array.isArray(source) ? source.length : checkLength(larger(toInteger(source.length), 0));
    const array = withRoom(length);
    for (let i = 0; i < length; i++) {
      const item = Array.isArray(source) ? elementAt(source, i) : hasIndices(source) ? source[i] : undefined;
      array.push(convert === undefined ? item : callOn(convert, self, item, i));
    }
    return array;
  }

  at(this: Any[], given: Any): Any {
    const index = toInteger(given);
    const at = index < 0 ? index + this.length : index;
    return at >= 0 && at < this.length ? elementAt(this, asIndex(at)) : undefined;
  }

  /** @clone */
  forEach(this: Any[], visit: Any, self?: Any): void {
    checkCallback(visit);
    for (let i = 0; i < this.length; i++) {
      const item = rawAt(this, i);
      if (!isHole(item)) callOn(visit, self, item, i, this);
    }
  }

  /** @clone */
  map(this: Any[], convert: Any, self?: Any): Any[] {
    checkCallback(convert);
    const array = withRoom(this.length);
    for (let i = 0; i < this.length; i++) {
      const item = rawAt(this, i);
      array.push(isHole(item) ? item : callOn(convert, self, item, i, this));
    }
    return array;
  }

  /** @clone */
  filter(this: Any[], test: Any, self?: Any): Any[] {
    checkCallback(test);
    const array = withRoom(0);
    for (let i = 0; i < this.length; i++) {
      const item = rawAt(this, i);
      if (!isHole(item) && callOn(test, self, item, i, this)) array.push(item);
    }
    return array;
  }

  /** @clone */
  flatMap(this: Any[], convert: Any, self?: Any): Any[] {
    checkCallback(convert);
    let array = withRoom(0);
    for (let i = 0; i < this.length; i++) {
      const item = rawAt(this, i);
      if (!isHole(item)) array = appendFlat(array, callOn(convert, self, item, i, this));
    }
    return array;
  }

  /** @clone */
  flat(this: Any[], depth?: Any): Any[] {
    return depth === undefined ? this.flatMap((item) => item) : flatten(this, toInteger(depth));
  }

  /** @clone */
  some(this: Any[], test: Any, self?: Any): boolean {
    checkCallback(test);
    for (let i = 0; i < this.length; i++) {
      const item = rawAt(this, i);
      if (!isHole(item) && callOn(test, self, item, i, this)) return true;
    }
    return false;
  }

  /** @clone */
  every(this: Any[], test: Any, self?: Any): boolean {
    checkCallback(test);
    return !this.some((item, i, array) => !callOn(test, self, item, i, array));
  }

  /** @clone */
  findIndex(this: Any[], test: Any, self?: Any): number {
    return search(this, 0, 1, test, self);
  }

  /** @clone */
  findLastIndex(this: Any[], test: Any, self?: Any): number {
    return search(this, this.length - 1, -1, test, self);
  }

  /** @clone */
  find(this: Any[], test: Any, self?: Any): Any {
    const index = search(this, 0, 1, test, self);
    return index < 0 ? undefined : elementAt(this, index);
  }

  /** @clone */
  findLast(this: Any[], test: Any, self?: Any): Any {
    const index = search(this, this.length - 1, -1, test, self);
    return index < 0 ? undefined : elementAt(this, index);
  }

  /**
   * @counted
   * @clone
   */
  reduce(this: Any[], count: number, combine: Any, start: Any): Any {
    return fold(this, 0, 1, count > 1, combine, start);
  }

  /**
   * @counted
   * @clone
   */
  reduceRight(this: Any[], count: number, combine: Any, start: Any): Any {
    return fold(this, this.length - 1, -1, count > 1, combine, start);
  }

  indexOf(this: Any[], wanted: Any, from?: Any): number {
    for (let i = relativeIndex(from, this.length, 0); i < this.length; i++) {
      const item = rawAt(this, i);
      if (!isHole(item) && item === wanted) return i;
    }
    return -1;
  }

  /** @counted */
  lastIndexOf(this: Any[], count: number, wanted: Any, from: Any): number {
    const last = count > 1 ? toInteger(from) : -1;
    if (last + this.length < 0) return -1;
    for (let i = clamp(last < 0 ? last + this.length + 1 : last + 1, this.length) - 1; i >= 0; i--) {
      const item = rawAt(this, i);
      if (!isHole(item) && item === wanted) return i;
    }
    return -1;
  }

  includes(this: Any[], wanted: Any, from?: Any): boolean {
    const isNotANumber = Number.isNaN(wanted);
    for (let i = relativeIndex(from, this.length, 0); i < this.length; i++)
      if (isNotANumber ? Number.isNaN(elementAt(this, i)) : elementAt(this, i) === wanted) return true;
    return false;
  }

  join(this: Any[], given?: Any): string {
    const separator = given === undefined ? "," : `${given}`;
    let text = "";
    for (let i = 0; i < this.length; i++) text += `${i > 0 ? separator : ""}${elementAt(this, i) ?? ""}`;
    return text;
  }

  toString(this: Any[]): string {
    return this.join();
  }

  /** @clone */
  slice(this: Any[], start?: Any, stop?: Any): Any[] {
    const [from, end] = [relativeIndex(start, this.length, 0), relativeIndex(stop, this.length, this.length)];
    return appendRange(withRoom(end - from), this, from, end);
  }

  /** @clone */
  concat(this: Any[], ...parts: Any[]): Any[] {
    let array = appendRange(withRoom(this.length + parts.length), this, 0, this.length);
    for (const part of parts) {
      if (Array.isArray(part)) array = appendRange(array, part, 0, part.length);
      else array.push(part);
    }
    return array;
  }

  /** @clone */
  with(this: Any[], given: Any, value: Any): Any[] {
    const index = toInteger(given);
    const at = index < 0 ? index + this.length : index;
    if (at < 0 || at >= this.length) return failWithRangeError(`Invalid index : ${index}`);
    return replaceElement(appendAll(withRoom(this.length), this), asIndex(at), value);
  }

  /** @clone */
  toReversed(this: Any[]): Any[] {
    const array = withRoom(this.length);
    for (let i = this.length - 1; i >= 0; i--) array.push(elementAt(this, i));
    return array;
  }

  /** @clone */
  toSorted(this: Any[], compare?: Any): Any[] {
    return appendAll(withRoom(this.length), sorted(this, compare));
  }

  /**
   * @counted
   * @clone
   */
  toSpliced(this: Any[], given: number, start: Any, count: Any, ...items: Any[]): Any[] {
    return appendAll(withRoom(this.length), spliced(this, given, start, count, items));
  }

  /**
   * @iterator
   * @clone
   */
  values(this: Any[]): Any[] {
    return this;
  }

  /**
   * @iterator
   * @clone
   */
  keys(this: Any[]): number[] {
    return ArrayClass.from(this, (_: Any, i: number) => i);
  }

  /**
   * @iterator
   * @clone
   */
  entries(this: Any[]): Any[] {
    return ArrayClass.from(this, (item: Any, i: number) => [i, item]);
  }
}
