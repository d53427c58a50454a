// Arrays. Only code that owns an array writes to it, and uses what the write returns from then on.
//
// Invariant: a counted reference is written only to a node that was born since the last flip. An older node is copied first, and so is
// each node above it. Floats and small integers are written in place at any age.

import { Address, Limit, NaNFor, Node, TypeNumber } from "../src/layout.js";
import { allocate, floatWith, highWordOf, isUncounted, small, tagFloat, typeOf } from "./objects.js";
import { failWithLongArray } from "./output.js";
import {
  type bool,
  copyBytes,
  f64,
  i32,
  type i64,
  load,
  max,
  min,
  read,
  store,
  u32,
  write,
  zeroBytes,
} from "./primitives.js";

const LEAF_SIZES: i32 = TypeNumber.FirstFloatBranch - TypeNumber.FirstFloatLeaf;

/** @inline */
function lengthOfArray(array: i32): i32 {
  return read(array, Node.Length) >> 1;
}

/** @inline */
function hasFloats(node: i32): bool {
  return typeOf(node) < TypeNumber.FirstReferenceLeaf;
}

/** @inline */
function firstLeafType(isFloat: bool): i32 {
  return isFloat ? TypeNumber.FirstFloatLeaf : TypeNumber.FirstReferenceLeaf;
}

/** From 0 for the smallest leaf, through the larger ones, to the branches. @inline */
function rankOf(node: i32): i32 {
  return typeOf(node) - firstLeafType(hasFloats(node));
}

/** @inline */
function heightOf(node: i32): i32 {
  return rankOf(node) < LEAF_SIZES ? 0 : rankOf(node) - LEAF_SIZES + 1;
}

/** @inline */
function roomOfRank(rank: i32): i32 {
  return rank < LEAF_SIZES ? 4 << rank : Node.Width << (Node.Bits * (rank - LEAF_SIZES + 1));
}

/** @inline */
function startOf(root: i32): i32 {
  return rankOf(root) < LEAF_SIZES ? 0 : read(root, Node.Start);
}

/** @inline */
function isNew(node: i32): bool {
  return read(node, Node.Stamp) === small(read(Address.Flips, 0));
}

function bytesOfRank(isFloat: bool, rank: i32): i32 {
  return rank < LEAF_SIZES ? (isFloat ? 32 : 16) << rank : (Node.Width + 1) * 4;
}

function newNode(isFloat: bool, rank: i32): i32 {
  const node = allocate(firstLeafType(isFloat) + rank);
  write(node, Node.OddKeys, 0);
  write(node, Node.Length, small(0));
  write(node, Node.Inline, small(0));
  write(node, Node.Stamp, small(read(Address.Flips, 0)));
  if (isFloat && rank < LEAF_SIZES) return node;
  const bytes = bytesOfRank(isFloat, rank);
  if (bytes > 64) zeroBytes(node + Node.Elements, bytes);
  else for (let at = 0; at < bytes; at += 8) store<i64>(node + at, 0, Node.Elements);
  if (rank >= LEAF_SIZES) write(node, Node.Shift, (rank - LEAF_SIZES + 1) * Node.Bits);
  return node;
}

/** An engine makes a call of `memory.copy`, which a few words are not worth. */
function copyElements(to: i32, from: i32, bytes: i32): void {
  if (bytes > 64) copyBytes(to, from, bytes);
  else for (let at = 0; at < bytes; at += 4) write(to + at, 0, read(from + at, 0));
}

/** @param rank Its own, or that of a larger leaf. */
function copyNode(node: i32, rank: i32): i32 {
  const copy = newNode(hasFloats(node), rank);
  write(copy, Node.OddKeys, read(node, Node.OddKeys));
  write(copy, Node.Length, read(node, Node.Length));
  write(copy, Node.Inline, read(node, Node.Inline));
  copyElements(copy + Node.Elements, node + Node.Elements, bytesOfRank(hasFloats(node), rankOf(node)));
  return copy;
}

function writable(node: i32): i32 {
  return isNew(node) ? node : copyNode(node, rankOf(node));
}

/** @inline */
function setLength(root: i32, length: i32): void {
  write(root, Node.Length, small(length));
  if (rankOf(root) < LEAF_SIZES) write(root, Node.Inline, small(length));
}

/** Of the smallest leaf with so much room, or of the largest. @inline */
function rankFor(room: i32): i32 {
  let rank = 0;
  while (4 << rank < min(room, Node.Width)) rank++;
  return rank;
}

/** An empty array. Its elements are floats or references for good. */
export function newArray(isFloat: bool, room: i32): i32 {
  return newNode(isFloat, rankFor(room));
}

/** @inline */
function leafOf(branch: i32, place: i32): i32 {
  let node = branch;
  for (let shift = read(branch, Node.Shift); shift > 0; shift -= Node.Bits)
    node = read(node + ((place >> shift) & (Node.Width - 1)) * 4, Node.FirstChild);
  return node;
}

/** @inline */
function addressIn(leaf: i32, place: i32, isFloat: bool): i32 {
  return leaf + Node.Elements + ((place & (Node.Width - 1)) << (isFloat ? 3 : 2));
}

export function floatInTree(branch: i32, index: i32): f64 {
  const place = index + read(branch, Node.Start);
  return load<f64>(addressIn(leafOf(branch, place), place, true));
}

export function referenceInTree(branch: i32, index: i32): i32 {
  const place = index + read(branch, Node.Start);
  return read(addressIn(leafOf(branch, place), place, false), 0);
}

/** Writes to a place that has its leaf already, unless that must be copied first. Returns whether it has. @inline */
function writeInPlace(branch: i32, place: i32, reference: i32, float: f64): bool {
  const leaf = leafOf(branch, place);
  const address = addressIn(leaf, place, hasFloats(branch));
  if (hasFloats(branch)) store<f64>(address, float);
  else if (isNew(leaf) || (isUncounted(reference) && isUncounted(read(address, 0)))) write(address, 0, reference);
  else return false;
  return true;
}

function addressOf(array: i32, index: i32): i32 {
  const place = index + startOf(array);
  return addressIn(heightOf(array) > 0 ? leafOf(array, place) : array, place, hasFloats(array));
}

/** Writes whichever of `reference` and `float` the array holds. The leaf comes first, since making its parent may make it old. */
function writeBelow(node: i32, place: i32, reference: i32, float: f64): i32 {
  const shift = heightOf(node) * Node.Bits;
  const digit = (place >> shift) & (Node.Width - 1);
  if (shift === 0 && hasFloats(node)) {
    store<f64>(node + digit * 8, float, Node.Elements);
    return node;
  }
  let value = reference;
  if (shift > 0) {
    const child = read(node + digit * 4, Node.FirstChild);
    value = writeBelow(child === 0 ? newNode(hasFloats(node), rankOf(node) - 1) : child, place, reference, float);
  }
  const old = read(node + digit * 4, Node.FirstChild);
  if (old === value) return node;
  const target = isUncounted(old) && isUncounted(value) ? node : writable(node);
  write(target + digit * 4, Node.FirstChild, value);
  return target;
}

function grow(array: i32): i32 {
  const rank = rankOf(array);
  if (rank < LEAF_SIZES - 1) return copyNode(array, rank + 1);
  if (roomOfRank(rank) >= Limit.ArrayLength) failWithLongArray();
  const root = newNode(hasFloats(array), rank + 1);
  write(root, Node.OddKeys, read(array, Node.OddKeys));
  write(root, Node.Length, read(array, Node.Length));
  write(root, Node.FirstChild, array);
  write(root, Node.Start, startOf(array));
  return root;
}

export function append(array: i32, reference: i32, float: f64): i32 {
  const length = lengthOfArray(array);
  const place = length + startOf(array);
  const isWritten = heightOf(array) > 0 && place % Node.Width !== 0 && writeInPlace(array, place, reference, float);
  const root = isWritten
    ? array
    : writeBelow(place < roomOfRank(rankOf(array)) ? array : grow(array), place, reference, float);
  setLength(root, length + 1);
  return root;
}

/** Appends some elements of another array that holds them in the same way, as many at a time as lie together in both. */
export function appendRun(array: i32, source: i32, from: i32, end: i32): i32 {
  const isFloat = hasFloats(array);
  if (from < end && heightOf(array) === 0) {
    const rank = rankFor(lengthOfArray(array) + end - from);
    array = rank > rankOf(array) ? copyNode(array, rank) : isFloat ? array : writable(array);
  }
  while (from < end) {
    const length = lengthOfArray(array);
    const place = length + startOf(array);
    const address = addressOf(source, from);
    const leaf = place > 0 && place % Node.Width === 0 ? 0 : heightOf(array) > 0 ? leafOf(array, place) : array;
    if (leaf === 0 || (!isFloat && !isNew(leaf))) {
      array = append(array, isFloat ? 0 : read(address, 0), isFloat ? load<f64>(address) : 0);
      from++;
    } else {
      const count = min(end - from, Node.Width - max(place % Node.Width, (from + startOf(source)) % Node.Width));
      copyElements(addressIn(leaf, place, isFloat), address, count << (isFloat ? 3 : 2));
      setLength(array, length + count);
      from += count;
    }
  }
  return array;
}

function findOddKey(array: i32, key: f64): i32 {
  let entry = read(array, Node.OddKeys);
  while (entry !== 0 && !isKey(entry, key)) entry = read(entry, Node.Next);
  return entry;
}

/** Undefined is a key of its own, and all other NaNs are one. */
function isKey(entry: i32, key: f64): bool {
  const own = load<f64>(entry, Node.OddKey);
  if (own === own || key === key) return own === key;
  return (highWordOf(own) === NaNFor.Undefined) === (highWordOf(key) === NaNFor.Undefined);
}

function newOddKey(next: i32, key: f64, value: i32): i32 {
  const entry = allocate(TypeNumber.OddKey);
  write(entry, Node.Next, next);
  write(entry, Node.OddValue, value);
  store<f64>(entry, key, Node.OddKey);
  return entry;
}

function replaceOddKey(entry: i32, key: f64, value: i32): i32 {
  if (isKey(entry, key)) return newOddKey(read(entry, Node.Next), key, value);
  return newOddKey(
    replaceOddKey(read(entry, Node.Next), key, value),
    load<f64>(entry, Node.OddKey),
    read(entry, Node.OddValue),
  );
}

function withOddKeys(array: i32, list: i32): i32 {
  const root = writable(array);
  write(root, Node.OddKeys, list);
  return root;
}

export function withOddKeysOf(array: i32, source: i32): i32 {
  return read(source, Node.OddKeys) === 0 ? array : withOddKeys(array, read(source, Node.OddKeys));
}

/** The value for a key that is no index below the length. */
export function oddElement(array: i32, key: f64): i32 {
  const entry = findOddKey(array, key);
  return entry === 0 ? Address.Undefined : read(entry, Node.OddValue);
}

export function oddKeyCount(array: i32): i32 {
  let count = 0;
  for (let entry = read(array, Node.OddKeys); entry !== 0; entry = read(entry, Node.Next)) count++;
  return count;
}

export function oddKeyAt(array: i32, index: i32): f64 {
  let entry = read(array, Node.OddKeys);
  for (let newer = oddKeyCount(array) - 1 - index; newer > 0; newer--) entry = read(entry, Node.Next);
  return load<f64>(entry, Node.OddKey);
}

export function setElement(array: i32, key: f64, reference: i32, float: f64): i32 {
  const index = i32(key);
  if (f64(index) === key && u32(index) < u32(lengthOfArray(array))) {
    const place = index + startOf(array);
    return heightOf(array) > 0 && writeInPlace(array, place, reference, float)
      ? array
      : writeBelow(array, place, reference, float);
  }
  if (key < 0 || key >= 4294967295.0 || Math.floor(key) !== key) {
    const value = hasFloats(array) ? tagFloat(float) : reference;
    const list = read(array, Node.OddKeys);
    return withOddKeys(
      array,
      findOddKey(array, key) === 0 ? newOddKey(list, key, value) : replaceOddKey(list, key, value),
    );
  }
  if (index >= Limit.ArrayLength) failWithLongArray();
  while (lengthOfArray(array) < index) array = append(array, Address.Hole, floatWith(NaNFor.Hole));
  return append(array, reference, float);
}

/** Copies some elements into a tree that is no larger than they need. */
function rebuild(array: i32, length: i32): i32 {
  return withOddKeysOf(appendRun(newArray(hasFloats(array), length), array, 0, length), array);
}

/** What lies beyond the new length stays alive until it is written over, or until the array is so short that it is rebuilt. */
export function truncate(array: i32, length: i32): i32 {
  if (heightOf(array) > 0 && length < roomOfRank(rankOf(array) - 1) / 4) return rebuild(array, length);
  setLength(array, length);
  return array;
}

/** A tree only moves its start, and is rebuilt once half of it is unused. */
export function dropFirst(array: i32): i32 {
  const length = lengthOfArray(array) - 1;
  if (heightOf(array) > 0) {
    write(array, Node.Start, startOf(array) + 1);
    setLength(array, length);
    return startOf(array) > length ? rebuild(array, length) : array;
  }
  const root = hasFloats(array) ? array : writable(array);
  const size = hasFloats(root) ? 8 : 4;
  copyBytes(root + Node.Elements, root + Node.Elements + size, length * size);
  write(root + Node.Elements + length * size, 0, 0);
  setLength(root, length);
  return root;
}
