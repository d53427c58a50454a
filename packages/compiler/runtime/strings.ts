// Strings are UTF-16. A short one is flat, and a long one a rope: an AVL tree of flat ones, so that no object is large.

import { Address, Text, TypeNumber } from "../src/layout.js";
import { allocate, small, typeOf, untagFloat } from "./objects.js";
import {
  type bool,
  copyBytes,
  type f64,
  i32,
  i64,
  load,
  max,
  min,
  multiply,
  read,
  store,
  type u16,
  write,
} from "./primitives.js";

/** Two strings that are this short together are copied into one. */
const MAX_MERGED: i32 = 62;
const UNIT_TEXT_BYTES: i32 = 12;

/** @inline */
export function lengthOfText(text: i32): i32 {
  return read(text, Text.Length) >> 1;
}

/** @inline */
export function isFlat(text: i32): bool {
  return typeOf(text) <= TypeNumber.LastFlat;
}

/** @inline */
export function unitsOf(flat: i32): i32 {
  return flat + Text.Units;
}

/** Its units are still to be written. */
export function newFlat(length: i32): i32 {
  let type: i32 = TypeNumber.FirstFlat;
  for (let room = 2; room < length; room = room * 2 + 2) type++;
  const flat = allocate(type);
  write(flat, Text.Length, small(length));
  return flat;
}

function heightOf(text: i32): i32 {
  return isFlat(text) ? 0 : read(text, Text.Height) >> 1;
}

function newRope(type: i32, left: i32, right: i32): i32 {
  const rope = allocate(type);
  write(rope, Text.Length, small(lengthOfText(left) + lengthOfText(right)));
  write(rope, Text.Left, left);
  write(rope, Text.Right, right);
  write(rope, Text.Height, small(max(heightOf(left), heightOf(right)) + 1));
  return rope;
}

function pair(left: i32, right: i32): i32 {
  return newRope(TypeNumber.Rope, left, right);
}

function copyUnits(to: i32, text: i32, from: i32, end: i32): void {
  while (!isFlat(text)) {
    const middle = lengthOfText(read(text, Text.Left));
    if (from < middle) {
      copyUnits(to, read(text, Text.Left), from, min(end, middle));
      if (end <= middle) return;
      to += (middle - from) * 2;
    }
    from = max(from - middle, 0);
    end -= middle;
    text = read(text, Text.Right);
  }
  if (end - from > 16) copyBytes(to, unitsOf(text) + from * 2, (end - from) * 2);
  else for (let at = from; at < end; at++) store<u16>(to + (at - from) * 2, load<u16>(unitsOf(text) + at * 2));
}

function merge(a: i32, b: i32): i32 {
  const flat = newFlat(lengthOfText(a) + lengthOfText(b));
  copyUnits(unitsOf(flat), a, 0, lengthOfText(a));
  copyUnits(unitsOf(flat) + lengthOfText(a) * 2, b, 0, lengthOfText(b));
  return flat;
}

/** For two trees whose heights differ by at most two. */
function rotate(left: i32, right: i32): i32 {
  const lean = heightOf(left) - heightOf(right);
  if (lean >= -1 && lean <= 1) return pair(left, right);
  const tall = lean > 0 ? left : right;
  const first = read(tall, Text.Left);
  const second = read(tall, Text.Right);
  if (lean > 0) {
    if (heightOf(first) >= heightOf(second)) return pair(first, pair(second, right));
    return pair(pair(first, read(second, Text.Left)), pair(read(second, Text.Right), right));
  }
  if (heightOf(second) >= heightOf(first)) return pair(pair(left, first), second);
  return pair(pair(left, read(first, Text.Left)), pair(read(first, Text.Right), second));
}

/** Neither has a tail. A short one goes down to the leaf beside it, so that leaves stay long. */
function joinBalanced(a: i32, b: i32): i32 {
  if (lengthOfText(a) + lengthOfText(b) <= Text.MaxFlat / 2) return merge(a, b);
  const lean = heightOf(a) - heightOf(b);
  if (lean > 1 || (lean > 0 && lengthOfText(b) <= MAX_MERGED))
    return rotate(read(a, Text.Left), joinBalanced(read(a, Text.Right), b));
  if (lean < -1 || (lean < 0 && lengthOfText(a) <= MAX_MERGED))
    return rotate(joinBalanced(a, read(b, Text.Left)), read(b, Text.Right));
  return pair(a, b);
}

function withoutTail(text: i32): i32 {
  return typeOf(text) === TypeNumber.RopeWithTail ? joinBalanced(read(text, Text.Left), read(text, Text.Right)) : text;
}

export function joinTexts(a: i32, b: i32): i32 {
  if (lengthOfText(a) === 0) return b;
  if (lengthOfText(b) === 0) return a;
  if (lengthOfText(a) + lengthOfText(b) <= MAX_MERGED) return merge(a, b);
  if (lengthOfText(b) > MAX_MERGED) return joinBalanced(withoutTail(a), withoutTail(b));
  if (typeOf(a) === TypeNumber.RopeWithTail && lengthOfText(read(a, Text.Right)) + lengthOfText(b) <= MAX_MERGED)
    return newRope(TypeNumber.RopeWithTail, read(a, Text.Left), merge(read(a, Text.Right), b));
  return newRope(TypeNumber.RopeWithTail, withoutTail(a), b);
}

export function textOfUnit(unit: i32): i32 {
  if (unit < 256) return Address.UnitTexts + unit * UNIT_TEXT_BYTES;
  const flat = newFlat(1);
  store<u16>(unitsOf(flat), unit);
  return flat;
}

/** Most reads of a rope are near the last, so its leaf is kept. */
export function unitAt(text: i32, index: i32): i32 {
  if (isFlat(text)) return load<u16>(unitsOf(text) + index * 2);
  const near = index - read(Address.CachedOffset, 0);
  if (text === read(Address.CachedRope, 0) && near >= 0 && near < lengthOfText(read(Address.CachedLeaf, 0)))
    return load<u16>(unitsOf(read(Address.CachedLeaf, 0)) + near * 2);
  let leaf = text;
  let offset = 0;
  while (!isFlat(leaf)) {
    const middle = offset + lengthOfText(read(leaf, Text.Left));
    if (index >= middle) offset = middle;
    leaf = index >= middle ? read(leaf, Text.Right) : read(leaf, Text.Left);
  }
  write(Address.CachedRope, 0, text);
  write(Address.CachedLeaf, 0, leaf);
  write(Address.CachedOffset, 0, offset);
  return load<u16>(unitsOf(leaf) + (index - offset) * 2);
}

export function sliceText(text: i32, from: i32, end: i32): i32 {
  if (end <= from) return Address.EmptyText;
  if (end - from === 1) return textOfUnit(unitAt(text, from));
  if (end - from === lengthOfText(text)) return text;
  if (end - from <= Text.MaxFlat) {
    const flat = newFlat(end - from);
    copyUnits(unitsOf(flat), text, from, end);
    return flat;
  }
  // A literal is flat however long it is.
  const middle = isFlat(text) ? (from + end) >> 1 : lengthOfText(read(text, Text.Left));
  if (isFlat(text)) return joinBalanced(sliceText(text, from, middle), sliceText(text, middle, end));
  if (end <= middle) return sliceText(read(text, Text.Left), from, end);
  if (from >= middle) return sliceText(read(text, Text.Right), from - middle, end - middle);
  return joinBalanced(
    sliceText(read(text, Text.Left), from, middle),
    sliceText(read(text, Text.Right), 0, end - middle),
  );
}

/** Compares the first `count` units of `part` with those of `text` from `index` on. Both must have that many. */
function compareAt(text: i32, index: i32, part: i32, count: i32): i32 {
  if (!isFlat(part)) {
    const middle = min(count, lengthOfText(read(part, Text.Left)));
    const order = compareAt(text, index, read(part, Text.Left), middle);
    return order !== 0 || middle === count
      ? order
      : compareAt(text, index + middle, read(part, Text.Right), count - middle);
  }
  const areFlat = isFlat(text);
  for (let at = 0; at < count; at++) {
    const unit: i32 = areFlat ? load<u16>(unitsOf(text) + (index + at) * 2) : unitAt(text, index + at);
    const order = unit - i32(load<u16>(unitsOf(part) + at * 2));
    if (order !== 0) return order;
  }
  return 0;
}

export function compareTexts(a: i32, b: i32): i32 {
  const order = compareAt(a, 0, b, min(lengthOfText(a), lengthOfText(b)));
  return order !== 0 ? order : lengthOfText(a) - lengthOfText(b);
}

export function areEqualTexts(a: i32, b: i32): bool {
  return a === b || (lengthOfText(a) === lengthOfText(b) && compareAt(a, 0, b, lengthOfText(a)) === 0);
}

/** The first index from `from` on at which a text has `part`, or -1. */
export function findText(text: i32, part: i32, from: i32): i32 {
  const count = lengthOfText(part);
  if (count === 0) return from;
  const first = unitAt(part, 0);
  for (let at = from; at + count <= lengthOfText(text); at++)
    if (unitAt(text, at) === first && compareAt(text, at, part, count) === 0) return at;
  return -1;
}

/** FNV-1a, with its high bits folded in. */
export function hashOf(text: i32): i32 {
  let hash = 0x011c9dc5;
  for (let at = 0; at < lengthOfText(text); at++) hash = multiply(hash ^ unitAt(text, at), 0x01000193);
  return hash ^ (hash >>> 15);
}

/** For a whole number of at most 53 bits. */
export function textOfWhole(value: f64): i32 {
  let rest = i64(Math.abs(value));
  let length = value < 0 ? 2 : 1;
  for (let higher = rest / 10; higher > 0; higher /= 10) length++;
  if (length === 1) return textOfUnit(48 + i32(rest));
  const flat = newFlat(length);
  for (let at = length - 1; at >= 0; at--, rest /= 10) store<u16>(unitsOf(flat) + at * 2, 48 + i32(rest % 10));
  if (value < 0) store<u16>(unitsOf(flat), 45);
  return flat;
}

/** `===` on any two references. */
export function areSame(a: i32, b: i32): bool {
  if (a === 0 || b === 0 || (a & b & 1) !== 0) return a === b;
  const first: i32 = a & 1 ? TypeNumber.Box : typeOf(a);
  const second: i32 = b & 1 ? TypeNumber.Box : typeOf(b);
  if (first === TypeNumber.Box && second === TypeNumber.Box) return untagFloat(a) === untagFloat(b);
  return isText(first) && isText(second) ? areEqualTexts(a, b) : a === b;
}

/** @inline */
function isText(type: i32): bool {
  return type >= TypeNumber.FirstFlat && type <= TypeNumber.RopeWithTail;
}
