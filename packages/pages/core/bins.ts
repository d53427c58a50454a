// Partly filled pages, by utilization. `bins` is the address of `Paging.Bins` lists of pages, from the emptiest.

import { PageField, Paging } from "../src/layout.js";
import { descriptorOf, linkPage, unlinkPage } from "./page-table.js";
import { type bool, i32, read } from "./primitives.js";

/** Files a page, or moves it, now that `used` of its `capacity` slots are taken. A full page is in no bin. */
export function fileInBins(bins: i32, page: i32, used: i32, capacity: i32): void {
  const list = used === capacity ? 0 : i32(bins + i32((used * Paging.Bins) / capacity) * 4);
  if (list === read(descriptorOf(page), PageField.List)) return;
  unlinkPage(page);
  if (list !== 0) linkPage(page, list);
}

/** Whether the first `count` bins have more than so many pages. */
export function hasMoreInBins(bins: i32, count: i32, pages: i32): bool {
  for (let bin = 0; bin < count; bin++) {
    for (let page = read(bins + bin * 4, 0); page !== Paging.None; page = read(descriptorOf(page), PageField.Next)) {
      if (--pages < 0) return true;
    }
  }
  return false;
}

/** A page from the lowest bin that has one, among the first `count`, or 0. The page stays filed. */
export function lowestInBins(bins: i32, count: i32): i32 {
  for (let bin = 0; bin < count; bin++) {
    const page = read(bins + bin * 4, 0);
    if (page !== Paging.None) return page;
  }
  return Paging.None;
}
