// Allocation, and numbers among references. A reference with its low bit set is a small integer. Any other number there is a box.

import { Address, Header, NaNFor, Row, TypeNumber } from "../src/layout.js";
import { refill } from "./catalpa.js";
import { type bool, f64, i32, i64, load, read, reinterpret, store, u32, write } from "./primitives.js";

/** @inline */
export function typeOf(object: i32): i32 {
  return (read(object, 0) & Header.TypeMask) >> Header.TypeShift;
}

/** @inline */
export function small(value: i32): i32 {
  return (value << 1) | 1;
}

/** Whether the collector keeps no count of a reference, so that it can be written over in an object of any age. @inline */
export function isUncounted(reference: i32): bool {
  return (reference & 1) !== 0 || u32(reference) < u32(read(Address.DataEnd, 0));
}

/** The caller writes every reference before it allocates again. */
export function allocate(type: i32): i32 {
  const row = Address.TypeRows + (type - 1) * Row.Bytes;
  const cursor = read(row, Row.Cursor);
  if (read(cursor, 0) === read(cursor, 1)) refill(type);
  const object = read(cursor, 0);
  write(cursor, 0, object + read(row, Row.SlotBytes));
  write(object, 0, type << Header.TypeShift);
  return object;
}

/** @inline */
export function floatWith(highWord: i32): f64 {
  return reinterpret<f64>(i64(highWord) << 32);
}

/** @inline */
export function highWordOf(value: f64): i32 {
  return i32(reinterpret<i64>(value) >> 32);
}

export function lowWordOf(value: f64): i32 {
  return i32(reinterpret<i64>(value));
}

/** For a float that may also stand for undefined or a hole. */
export function tagFloat(value: f64): i32 {
  const whole = (i32(value) << 1) >> 1;
  if (reinterpret<i64>(f64(whole)) === reinterpret<i64>(value)) return small(whole);
  if (highWordOf(value) === NaNFor.Undefined) return Address.Undefined;
  if (highWordOf(value) === NaNFor.Hole) return Address.Hole;
  const box = allocate(TypeNumber.Box);
  store<f64>(box, value, 4);
  return box;
}

export function untagFloat(reference: i32): f64 {
  if (reference & 1) return f64(reference >> 1);
  if (reference === Address.Undefined) return floatWith(NaNFor.Undefined);
  return reference === Address.Hole ? floatWith(NaNFor.Hole) : load<f64>(reference, 4);
}
