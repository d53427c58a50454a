// The import `catalpa.array`. `docs/guests.md` describes the arrays that it makes.

import { allocationCursorOf, roomAt } from "@catalpa/alloc/core";
import { Cursor, Header, TypeEntry } from "@catalpa/alloc/layout";
import { refill } from "@catalpa/gc/core";
import { type bool, i32, min, read, u32, write, zeroBytes } from "@catalpa/pages/primitives";
import { ArrayField, Trap } from "../src/layout.js";
import { fail } from "./failures.js";
import { heldAt, heldCount, holdObject, letGoDownTo } from "./held-words.js";
import { arrayTypeOf, entryForWords, needHeap, sizeClassIn } from "./start.js";

/** The length of each part of an array, or 0 if it has its elements itself. */
function spanOf(length: i32, isBytes: bool): i32 {
  let span: i32 = isBytes ? 4 * ArrayField.MaxWords : ArrayField.MaxWords;
  if (length <= span) return 0;
  while (i32((length - 1) / span) >= ArrayField.MaxWords) span *= ArrayField.MaxWords;
  return span;
}

/** One object, whose elements or parts are zero. */
function newNode(length: i32, isBytes: bool, words: i32, hasRefs: bool): i32 {
  const entry = entryForWords(ArrayField.Length + words);
  const slotBytes = entry >>> TypeEntry.SlotShift;
  const type = arrayTypeOf(sizeClassIn(entry), hasRefs);
  const cursor = allocationCursorOf(sizeClassIn(entry));
  if (roomAt(cursor) === 0) refill(type);
  const array = read(cursor, Cursor.Next);
  const kind: i32 = isBytes ? ArrayField.IsBytes : 0;
  write(cursor, Cursor.Next, array + slotBytes);
  zeroBytes(array, slotBytes);
  write(array, 0, type << Header.TypeShift);
  write(array, ArrayField.Length, (length << ArrayField.LengthShift) | kind | ArrayField.IsInteger);
  return array;
}

function newArray(length: i32, isBytes: bool): i32 {
  const span = spanOf(length, isBytes);
  if (span === 0) return newNode(length, isBytes, isBytes ? (length + 3) >>> 2 : length, !isBytes);
  const parts = i32((length - 1) / span) + 1;
  if (!isBytes) return newNode(length, false, parts, true);
  const first = heldCount();
  for (let i = 0; i < parts; i++) holdObject(newArray(min(span, length - i * span), true));
  const array = newNode(length, true, parts, true);
  for (let i = 0; i < parts; i++) write(array + i * 4, ArrayField.Elements, heldAt(first + i));
  letGoDownTo(first);
  return array;
}

export function serveArray(length: i32, isBytes: i32): i32 {
  if (u32(length) > u32(ArrayField.MaxLength)) fail(Trap.ArrayTooLong);
  needHeap();
  return newArray(length, isBytes !== 0);
}
