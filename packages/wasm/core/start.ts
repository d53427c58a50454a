// A linked guest's memory starts as its own part alone. The heap is made when the guest first needs it.

import { allocationCursorOf, typeEntries } from "@catalpa/alloc/core";
import { Alloc, Header, TypeEntry } from "@catalpa/alloc/layout";
import { type bool, growMemory, highestBit, type i32, memorySize, read, write } from "@catalpa/pages/primitives";
import { Trap, TypeRow } from "../src/layout.js";
import { fail } from "./failures.js";
import { copyTables, tablesEnd, typeCount, typeRows } from "./imports.js";

/** The sizes of slots go up in words to this size, and from there in eighths of a doubling. */
const EXACT_BYTES: i32 = 256;
const LEAST_BYTES: i32 = 8;

let isHeapMade: bool = false;

export function hasHeap(): bool {
  return isHeapMade;
}

function nextSlotBytes(slotBytes: i32): i32 {
  return slotBytes + (slotBytes < EXACT_BYTES ? 4 : 1 << (highestBit(slotBytes) - 3));
}

/** The {@link TypeEntry} of an object with so many words and no references. */
export function entryForWords(words: i32): i32 {
  let slotBytes = LEAST_BYTES;
  let sizeClass = 0;
  for (; slotBytes < (Header.Words + words) * 4; sizeClass++) slotBytes = nextSlotBytes(slotBytes);
  return (slotBytes << TypeEntry.SlotShift) | (sizeClass << TypeEntry.ClassShift);
}

export function sizeClassIn(entry: i32): i32 {
  return (entry >>> TypeEntry.ClassShift) & TypeEntry.ClassMask;
}

function rowOf(type: i32): i32 {
  return typeRows + (type - 1) * TypeRow.Words * 4;
}

function entryOfRow(row: i32): i32 {
  return entryForWords(read(row, TypeRow.Refs) + read(row, TypeRow.FieldWords)) | read(row, TypeRow.Refs);
}

/** The module's start function calls it. */
export function fillTypeRows(): void {
  for (let type = 1; type <= typeCount; type++) {
    const entry = entryOfRow(rowOf(type));
    write(rowOf(type), TypeRow.Cursor, allocationCursorOf(sizeClassIn(entry)));
    write(rowOf(type), TypeRow.SlotBytes, entry >>> TypeEntry.SlotShift);
  }
}

/** After the guest's own types, each size class has one for arrays of bytes and one for arrays of references. */
export function arrayTypeOf(sizeClass: i32, hasRefs: bool): i32 {
  return typeCount + 1 + 2 * sizeClass + (hasRefs ? 1 : 0);
}

function defineType(type: i32, entry: i32): void {
  if (type <= Header.TypeMask >>> Header.TypeShift) write(typeEntries + type * 4, 0, entry);
}

/** Grows the memory to so many units of 64 KiB, unless it has them. */
export function growTo(units: i32): void {
  if (units > memorySize() && growMemory(units - memorySize()) < 0) fail(Trap.NoMemory);
}

export function makeHeap(): void {
  growTo(tablesEnd);
  copyTables();
  for (let type = 1; type <= typeCount; type++) defineType(type, entryOfRow(rowOf(type)));
  for (let sizeClass = 0, bytes = LEAST_BYTES; sizeClass < Alloc.ClassCount; sizeClass++) {
    const words = (bytes >>> 2) - Header.Words;
    defineType(arrayTypeOf(sizeClass, false), entryForWords(words));
    defineType(arrayTypeOf(sizeClass, true), entryForWords(words) | words);
    bytes = nextSlotBytes(bytes);
  }
  isHeapMade = true;
}

export function needHeap(): void {
  if (!isHeapMade) makeHeap();
}
