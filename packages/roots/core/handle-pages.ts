// The pages that hold the entries of handles.

import { usedSlotsOf } from "@catalpa/alloc/core";
import {
  canTake,
  descriptorOf,
  heapPages,
  keepPage,
  linkPage,
  offsetOf,
  pageOf,
  pageShift,
  putPage,
  startOf,
  takePage,
  unlinkPage,
} from "@catalpa/pages/core";
import { PageField, PageState, Paging } from "@catalpa/pages/layout";
import { add, type bool, copyBytes, i32, max, read, write } from "@catalpa/pages/primitives";
import { Entry, Root } from "../src/layout.js";
import { handleDirectory, rootBlock } from "./imports.js";

export function entriesPerPage(): i32 {
  return i32((1 << pageShift) / Entry.Bytes);
}

function directoryAt(number: i32): i32 {
  return handleDirectory + number * 4;
}

/** The page of any 32-bit integer that is taken for a handle, or 0. */
export function pageOfHandle(handle: i32): i32 {
  return pageOf(handle) <= heapPages ? max(Paging.None, read(directoryAt(pageOf(handle)), 0)) : Paging.None;
}

/** The address of the entry of a handle whose page exists. */
export function entryOf(handle: i32): i32 {
  return startOf(read(directoryAt(pageOf(handle)), 0)) + offsetOf(handle);
}

export function handleAt(page: i32, index: i32): i32 {
  return startOf(read(descriptorOf(page), PageField.HandlePage)) + index * Entry.Bytes;
}

function openHandlePages(): i32 {
  return i32(rootBlock + Root.OpenPages * 4);
}

function placeHandlePage(number: i32, page: i32): void {
  write(directoryAt(number), 0, page);
  write(descriptorOf(page), PageField.HandlePage, number);
}

function addHandlePage(): void {
  const page = takePage(PageState.Handles);
  add(rootBlock, Root.HandlePages, 1);
  const unused = read(rootBlock, Root.UnusedNumber);
  const number = unused !== 0 ? unused : read(rootBlock, Root.HandlePages);
  write(rootBlock, Root.UnusedNumber, -read(directoryAt(number), 0));
  placeHandlePage(number, page);
  let next = 0;
  for (let index = entriesPerPage() - 1; index >= 0; index--) {
    write(startOf(page) + index * Entry.Bytes, Entry.Held, next | Entry.Free);
    write(startOf(page) + index * Entry.Bytes, Entry.Link, 0);
    next = startOf(number) + index * Entry.Bytes;
  }
  write(descriptorOf(page), PageField.FirstFreeHandle, next);
  linkPage(page, openHandlePages());
}

export function hasFreeEntry(): bool {
  return read(rootBlock, Root.OpenPages) !== Paging.None || canTake();
}

/** There must be a free one. */
export function takeEntry(): i32 {
  if (read(rootBlock, Root.OpenPages) === Paging.None) addHandlePage();
  const page = read(rootBlock, Root.OpenPages);
  const descriptor = descriptorOf(page);
  const handle = read(descriptor, PageField.FirstFreeHandle);
  const next = read(startOf(page) + offsetOf(handle), Entry.Held) & ~Entry.Free;
  write(descriptor, PageField.FirstFreeHandle, next);
  add(descriptor, PageField.UsedSlots, 1);
  if (next === 0) unlinkPage(page);
  return handle;
}

export function freeEntry(handle: i32): void {
  const entry = entryOf(handle);
  const descriptor = descriptorOf(pageOf(entry));
  const next = read(descriptor, PageField.FirstFreeHandle);
  write(entry, Entry.Held, next | Entry.Free);
  write(descriptor, PageField.FirstFreeHandle, handle);
  add(descriptor, PageField.UsedSlots, -1);
  if (next === 0) linkPage(pageOf(entry), openHandlePages());
}

function returnHandlePage(page: i32): void {
  write(descriptorOf(page), PageField.FirstFreeHandle, 0);
  write(descriptorOf(page), PageField.UsedSlots, 0);
  unlinkPage(page);
  putPage(page);
}

/** A change may name a page that has gone back to the pool since, or whose number another has taken. */
export function removeHandlePageIfEmpty(handle: i32): void {
  const page = pageOfHandle(handle);
  if (page === Paging.None || usedSlotsOf(page) !== 0) return;
  write(directoryAt(pageOf(handle)), 0, -read(rootBlock, Root.UnusedNumber));
  write(rootBlock, Root.UnusedNumber, pageOf(handle));
  add(rootBlock, Root.HandlePages, -1);
  returnHandlePage(page);
}

/** Moves a page of handles to an idle page. The handles stay the same. */
export function moveHandlePage(from: i32, to: i32): void {
  keepPage(to, PageState.Handles);
  copyBytes(startOf(to), startOf(from), 1 << pageShift);
  write(descriptorOf(to), PageField.FirstFreeHandle, read(descriptorOf(from), PageField.FirstFreeHandle));
  write(descriptorOf(to), PageField.UsedSlots, usedSlotsOf(from));
  if (read(descriptorOf(from), PageField.List) !== 0) linkPage(to, openHandlePages());
  placeHandlePage(read(descriptorOf(from), PageField.HandlePage), to);
  returnHandlePage(from);
}
