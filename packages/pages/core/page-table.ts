// A page is known by its number: its address divided by the page size. Its descriptor and its bitmap of old slots lie apart from
// it, so that keeping accounts touches no object. The bitmap of an empty page is all zeros.

import { PageField, Paging } from "../src/layout.js";
import { bitmapOrigin, bitmapShift, descriptorOrigin, pageShift } from "./imports.js";
import { i32, read, write } from "./primitives.js";

export function pageOf(address: i32): i32 {
  return address >>> pageShift;
}

export function startOf(page: i32): i32 {
  return page << pageShift;
}

export function offsetOf(address: i32): i32 {
  return address & ((1 << pageShift) - 1);
}

export function descriptorOf(page: i32): i32 {
  return i32(descriptorOrigin + (page << (Paging.DescriptorShift + 2)));
}

/** Slot `n` is bit `n % 32` of word `n / 32`. */
export function bitmapOf(page: i32): i32 {
  return i32(bitmapOrigin + (page << bitmapShift));
}

export function stateOf(page: i32): i32 {
  return read(descriptorOf(page), PageField.State);
}

export function setState(page: i32, state: i32): void {
  write(descriptorOf(page), PageField.State, state);
}

/** Puts a page that is on no list at the front of one. A list of pages is known by the address of the word that holds its first. */
export function linkPage(page: i32, list: i32): void {
  const descriptor = descriptorOf(page);
  const first = read(list, 0);
  write(descriptor, PageField.List, list);
  write(descriptor, PageField.Previous, Paging.None);
  write(descriptor, PageField.Next, first);
  if (first !== Paging.None) write(descriptorOf(first), PageField.Previous, page);
  write(list, 0, page);
}

/** Takes a page off its list, if it is on one. */
export function unlinkPage(page: i32): void {
  const descriptor = descriptorOf(page);
  const list = read(descriptor, PageField.List);
  if (list === 0) return;
  const previous = read(descriptor, PageField.Previous);
  const next = read(descriptor, PageField.Next);
  if (previous === Paging.None) write(list, 0, next);
  else write(descriptorOf(previous), PageField.Next, next);
  if (next !== Paging.None) write(descriptorOf(next), PageField.Previous, previous);
  write(descriptor, PageField.List, 0);
}
