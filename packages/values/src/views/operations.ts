// What can be done with any value. These are functions and not methods, so that a record may have fields of these names.

import { compareItems } from "../walks/compare.js";
import { hashItem, unpack } from "../walks/fold.js";
import { pack } from "../walks/pack.js";
import { type PLAIN_FORM, Value, codecOf, refOf } from "./value.js";

type Scalar = boolean | number | bigint | string | null | undefined;

/** A plain JavaScript copy, which is valid for ever. A scalar, as JSON or an optional may hold, is its own copy. */
export function toPlain<V extends Value | Scalar>(value: V): V extends Value ? V[typeof PLAIN_FORM] : V;
export function toPlain(value: Value | Scalar): unknown {
  if (value === null || (typeof value !== "object" && typeof value !== "function")) return value;
  return unpack(codecOf(value), refOf(value));
}

/** A 32-bit hash of what the value holds. Equal values have the same hash, on any heap. */
export function hash(value: Value): number {
  return hashItem(codecOf(value), refOf(value));
}

/**
 * -1, 0 or 1: the order of a sorted map's keys. Records, lists and texts compare part by part, and variants in the
 * order of their declaration. `b` is a value of the same type as `a`, or a plain value that fits it.
 */
export function compare<V extends Value>(a: V, b: V | V[typeof PLAIN_FORM]): number {
  const codec = codecOf(a);
  refOf(a);
  const { reader } = codec.runtime;
  if (reader && !(b instanceof Value && codecOf(b) === codec)) {
    return Math.sign(0 - reader.scratch.copy(codec, b, "other").compareWith(refOf(a)));
  }
  const other = pack(codec, b, "other");
  return Math.sign(compareItems(codec, refOf(a), other));
}

/** Whether two values hold the same. As with the keys of a `Map`, `NaN` equals itself and -0 equals 0. */
export function equals<V extends Value>(a: V, b: V | V[typeof PLAIN_FORM]): boolean {
  return compare(a, b) === 0;
}
