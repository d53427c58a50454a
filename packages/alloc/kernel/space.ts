// AssemblyScript: what the kernels know of a space. `kernelFor` writes the declared constants into their code.
// Addresses here are in bytes, and the layouts' word offsets are multiplied by WORD.

import { PageField, Paging } from "../../pages/src/layout";
import { Header, Spill, TypeEntry } from "../src/layout";

export const WORD: i32 = 4;

export declare const typeEntries: i32;
export declare const cursors: i32;
export declare const descriptorOrigin: i32;
export declare const bitmapOrigin: i32;
export declare const unsettled: i32;
export declare const freeSpill: i32;
export declare const halfHeapStart: i32;
export declare const pageShift: i32;
export declare const bitmapShift: i32;

/** So many objects of one page in a row are taken as a sign that the rest of it will be wanted too. */
export const DENSE_SLOTS: i32 = 32;
const CACHE_LINE: i32 = 64;

/** `Space.isOnHeap`. */
export function isOnHeap(word: i32): bool {
  return rotr<i32>(word, 1) >= halfHeapStart;
}

export function typeEntryOf(header: i32): i32 {
  return load<i32>(typeEntries + ((header & Header.TypeMask) >>> (Header.TypeShift - 2)));
}

/**
 * WebAssembly has no prefetch. So this loads the children's headers in a loop that does not wait for them, and their
 * cache misses overlap. The caller must store the result somewhere. What is no object loads address 0 instead.
 */
export function prefetchChildren(object: i32): i32 {
  let sink = 0;
  const last = object + (typeEntryOf(load<i32>(object)) & TypeEntry.RefsMask) * WORD;
  for (let field = object; field !== last; field += WORD) {
    const child = load<i32>(field, WORD);
    sink ^= load<i32>(child & -i32(isOnHeap(child)));
  }
  return sink;
}

/** The same for a whole page. The processor does not foresee a walk down a tree by itself. */
export function prefetchPage(page: i32): i32 {
  let sink = 0;
  let line = page << pageShift;
  do {
    sink ^=
      load<i32>(line) ^ load<i32>(line, CACHE_LINE) ^ load<i32>(line, 2 * CACHE_LINE) ^ load<i32>(line, 3 * CACHE_LINE);
    line += 4 * CACHE_LINE;
  } while (line >>> pageShift === page);
  return sink;
}

export function descriptorOf(page: i32): i32 {
  return descriptorOrigin + (page << (Paging.DescriptorShift + 2));
}

export function bitmapOf(page: i32): i32 {
  return bitmapOrigin + (page << (bitmapShift + 2));
}

/** `Slots.numberOf` and `Slots.flip`. */
export function flipSlot(bitmap: i32, offset: i32, reciprocal: i32): void {
  const slot = (offset * reciprocal) >>> Paging.ReciprocalShift;
  const word = bitmap + (slot >>> Paging.BitmapWordShift) * WORD;
  store<i32>(word, load<i32>(word) ^ (1 << slot));
}

/** `PageAccounts.defer`. */
export function defer(page: i32, descriptor: i32, slots: i32): void {
  const balance = load<i32>(descriptor, PageField.UnsettledSlots * WORD);
  store<i32>(descriptor, balance + slots, PageField.UnsettledSlots * WORD);
  if (balance !== 0) return;
  store<i32>(descriptor, load<i32>(unsettled), PageField.NextUnsettled * WORD);
  store<i32>(unsettled, page);
}

/** `Counts.#borrow`. */
export function borrow(ref: i32, header: i32): void {
  let link = descriptorOf(ref >>> pageShift) + PageField.FirstSpill * WORD;
  let entry = load<i32>(link) * WORD;
  while (load<i32>(entry, Spill.Object * WORD) !== ref) {
    link = entry + Spill.Next * WORD;
    entry = load<i32>(link) * WORD;
  }
  header += Header.CountOne * (Spill.Unit - 1);
  const units = load<i32>(entry, Spill.Units * WORD) - 1;
  store<i32>(entry, units, Spill.Units * WORD);
  store<i32>(ref, units > 0 ? header : header & ~Header.Spilled);
  if (units > 0) return;
  store<i32>(link, load<i32>(entry, Spill.Next * WORD));
  store<i32>(entry, load<i32>(freeSpill), Spill.Next * WORD);
  store<i32>(freeSpill, entry >>> 2);
}
