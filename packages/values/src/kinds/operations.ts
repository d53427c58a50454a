// What can be done with any value. These are functions and not methods, so that a record may have fields of these names.

import { ValueError } from "../contract/errors.js";
import { MARK } from "../contract/mark.js";
import { type PLAIN_FORM, Value, codecOf, refOf } from "../contract/value.js";
import { hashString } from "../memory/hashing.js";
import { compareItems } from "../walks/compare.js";
import { hashItem, unpack } from "../walks/fold.js";
import { pack } from "../walks/pack.js";
import { timeOf } from "./dates/type.js";
import { JsonCodec } from "./json/codec.js";
import { ListCodec } from "./lists/codec.js";

type Scalar = boolean | number | bigint | string | null | undefined;
/** What a field may give in a scope, or the plain form of one. */
type Comparable<V> = V | (V extends Value ? V[typeof PLAIN_FORM] : never) | null | undefined;

/** The order of scalars of different kinds, which is that of JSON's and of what is absent. */
const SCALAR_RANKS: Readonly<Record<string, number>> = {
  undefined: 0,
  object: 1,
  boolean: 2,
  number: 3,
  bigint: 3,
  string: 4,
};
/** The types whose values may be equal though their codecs have different names. */
const KINDS: Readonly<Record<string, string>> = {
  string: "text",
  sortedMap: "map",
  union: "record",
  json: "JSON object",
};

function isScalar(value: unknown): value is Scalar {
  return value === null || ((typeof value) in SCALAR_RANKS && typeof value !== "object");
}

/** The time of a `Date` from any realm. */
function timeIn(value: unknown): number | undefined {
  return typeof value !== "object" || value instanceof Value ? undefined : timeOf(value);
}

function kindOfView(value: Value): string {
  const { name } = codecOf(value);
  return KINDS[name] ?? name;
}

/** A plain JavaScript copy, which is valid for ever. A scalar, as JSON or an optional may hold, is its own copy. */
export function toPlain<V extends Value | Scalar>(value: V): V extends Value ? V[typeof PLAIN_FORM] : V;
export function toPlain<V extends Value | Scalar | Date>(value: V): V extends Value ? V[typeof PLAIN_FORM] : V;
export function toPlain(value: Value | Scalar | Date): unknown {
  const time = timeIn(value);
  if (time !== undefined) return new Date(time);
  if (value === null || (typeof value !== "object" && typeof value !== "function")) return value;
  return unpack(codecOf(value as Value), refOf(value as Value));
}

/** A 32-bit hash of what the value holds. Equal values of one type have the same hash, on any heap. */
export function hash(value: Value): number;
// eslint-disable-next-line @typescript-eslint/unified-signatures -- each form is a line of the API report
export function hash(value: Value | Scalar): number;
// eslint-disable-next-line @typescript-eslint/unified-signatures -- each form is a line of the API report
export function hash(value: Value | Scalar | Date): number;
export function hash(value: Value | Scalar | Date): number {
  const time = timeIn(value);
  if (time !== undefined) return hash(time);
  if (!isScalar(value)) return hashItem(codecOf(value as Value), refOf(value as Value));
  return hashString(typeof value === "string" ? value : `\uffff${typeof value === "bigint" ? Number(value) : value}`);
}

function compareScalars(a: Scalar, b: Scalar): number {
  const [x, y] = [a, b] as number[];
  const byKind = SCALAR_RANKS[typeof a] - SCALAR_RANKS[typeof b];
  return Math.sign(byKind) || (x < y ? -1 : x > y ? 1 : Number(Number.isNaN(a)) - Number(Number.isNaN(b)));
}

/** The order of a view and something of another kind, or NaN if there is none. Undefined if they are of one kind. */
function compareKinds(a: Value, b: unknown): number | undefined {
  const codec = codecOf(a);
  const isJsonArray = codec instanceof ListCodec && codec.element instanceof JsonCodec;
  if (b === null || b === undefined) return 1;
  if (!(b instanceof Value)) {
    if (!isJsonArray) return undefined;
    return isScalar(b) ? 1 : Symbol.iterator in (b as object) ? undefined : -1;
  }
  refOf(b);
  const [kindA, kindB] = [kindOfView(a), kindOfView(b)];
  if (kindA === kindB || (codec instanceof JsonCodec && (kindB === "list" || kindB === "text"))) return undefined;
  return isJsonArray && kindB === KINDS.json ? -1 : isJsonArray && kindB === "text" ? 1 : NaN;
}

function order(a: unknown, b: unknown): number {
  if (timeIn(a) !== undefined && timeIn(b) !== undefined) return compareScalars(timeIn(a), timeIn(b));
  if (!(a instanceof Value) && b instanceof Value) return 0 - order(b, a);
  if (isScalar(a) && isScalar(b)) return compareScalars(a, b);
  if (isScalar(a) || isScalar(b)) {
    const plain = isScalar(a) ? b : a;
    // A scalar equals no plain object. Anything that has our mark is an owner, and gets the advice of `codecOf`.
    if (!(plain instanceof Value) && !(MARK in Object(plain))) return isScalar(a) ? -1 : 1;
  }
  const value = (isScalar(a) ? b : a) as Value;
  const codec = codecOf(value);
  refOf(value);
  const byKind = compareKinds(value, b);
  if (byKind !== undefined) return byKind;
  const { reader } = codec.runtime;
  if (reader && !(b instanceof Value && codecOf(b) === codec)) {
    const copy = reader.copy(codec, b, "other");
    return Math.sign(compareItems(codec, refOf(value), copy));
  }
  const other = pack(codec, b, "other");
  return Math.sign(compareItems(codec, refOf(value), other));
}

/**
 * -1, 0 or 1: the order of a sorted map's keys. Records, lists and texts compare part by part, and variants in the
 * order of their declaration. One of the two is a view, and the other a view of its type or a plain value that fits it.
 * Either may also be what an optional or JSON gives in place of a view.
 */
export function compare<V extends Value>(a: V, b: V | V[typeof PLAIN_FORM]): number;
export function compare<V extends Value | Scalar>(a: V, b: Comparable<V>): number;
export function compare<V extends Value | Scalar>(a: Comparable<V>, b: V): number;
export function compare(a: Date | null | undefined, b: Date | null | undefined): number;
export function compare(a: unknown, b: unknown): number {
  const result = order(a, b);
  if (!Number.isNaN(result)) return result;
  throw new ValueError("other", `is a ${kindOfView(b as Value)}, which has no order with a ${kindOfView(a as Value)}`);
}

/** Whether two values hold the same. As with the keys of a `Map`, `NaN` equals itself and -0 equals 0. */
export function equals<V extends Value>(a: V, b: V | V[typeof PLAIN_FORM]): boolean;
export function equals<V extends Value | Scalar>(a: V, b: Comparable<V>): boolean;
export function equals<V extends Value | Scalar>(a: Comparable<V>, b: V): boolean;
export function equals(a: Date | null | undefined, b: Date | null | undefined): boolean;
export function equals(a: unknown, b: unknown): boolean {
  return order(a, b) === 0;
}
