// Lists of words that grow. A list is known by the address of its {@link List}. Adding to one cannot fail, since whoever adds
// has made sure of the room first, at a point where it could still refuse. A word keeps its address for as long as it has room.

import { List, Paging } from "../src/layout.js";
import { pageShift } from "./imports.js";
import { offsetOf, pageOf, startOf } from "./page-table.js";
import { putListPage, takeListPage } from "./pool.js";
import { type bool, i32, max, read, write } from "./primitives.js";

export function lengthOf(list: i32): i32 {
  return read(list, List.Length);
}

/** The address of the word that names a page of addresses. */
function directoryWordOf(list: i32, number: i32): i32 {
  return list + (List.Directory + (number >>> (pageShift - 2))) * 4;
}

/** The address of the word that names the list's page with this number. */
function pageWordOf(list: i32, number: i32): i32 {
  return read(directoryWordOf(list, number), 0) + offsetOf(number << 2);
}

/** The address of a word of the list. */
export function addressAt(list: i32, index: i32): i32 {
  if (index < List.FirstWords) return i32(list + (List.First + index) * 4);
  index -= List.FirstWords;
  return i32(read(pageWordOf(list, index >>> (pageShift - 2)), 0) + offsetOf(index << 2));
}

export function wordAt(list: i32, index: i32): i32 {
  return read(addressAt(list, index), 0);
}

function capacityOf(list: i32): i32 {
  return List.FirstWords + (read(list, List.Pages) << (pageShift - 2));
}

function addListPage(list: i32): bool {
  const number = read(list, List.Pages);
  if (number >>> (pageShift - 2) === List.First - List.Directory) return false;
  const page = takeListPage();
  if (page === Paging.None) return false;
  if (offsetOf(number << 2) === 0) {
    const addresses = takeListPage();
    if (addresses === Paging.None) {
      putListPage(page);
      return false;
    }
    write(directoryWordOf(list, number), 0, startOf(addresses));
  }
  write(pageWordOf(list, number), 0, startOf(page));
  write(list, List.Pages, number + 1);
  return true;
}

/** Makes room for `count` more words. Returns false if there are no pages for that. */
export function ensureWords(list: i32, count: i32): bool {
  while (capacityOf(list) - lengthOf(list) < count) if (!addListPage(list)) return false;
  return true;
}

/** Adds `count` words that there is room for, and returns the address of the first. They hold anything. */
export function extendList(list: i32, count: i32): i32 {
  const length = lengthOf(list);
  write(list, List.Length, length + count);
  return addressAt(list, length);
}

export function pushWord(list: i32, word: i32): void {
  const address = extendList(list, 1);
  write(address, 0, word);
}

/** Cuts the list to a length, and gives back the pages that it would not need for `keptWords`. */
export function shortenList(list: i32, length: i32, keptWords: i32): void {
  write(list, List.Length, length);
  while (read(list, List.Pages) > 0 && capacityOf(list) - (1 << (pageShift - 2)) >= max(length, keptWords)) {
    const number = read(list, List.Pages) - 1;
    putListPage(pageOf(read(pageWordOf(list, number), 0)));
    if (offsetOf(number << 2) === 0) putListPage(pageOf(read(directoryWordOf(list, number), 0)));
    write(list, List.Pages, number);
  }
}
