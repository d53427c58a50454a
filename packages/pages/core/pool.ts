// The pages that hold nothing old.
//
//          lend            freeze            thaw
//   idle ────────► lent ──────────► frozen ────────► idle          take and keep remove a page, and put returns one
//
// The lowest idle page goes out first. So what is allocated in a row lies in a row, a small nursery stays on the same warm
// pages, and the end of the memory empties. A flip freezes all lent pages in constant time, and thawing takes 32 at a step.
//
// Invariant: a mapped page is in the state `Empty` exactly when it is idle, lent or frozen.

import { Group, PageState, Paging, Pool } from "../src/layout.js";
import {
  firstPage,
  heapPages,
  isResizable,
  pageShift,
  poolBlock,
  poolGroups,
  poolSummary,
  resizeMemory,
} from "./imports.js";
import { bitmapOf, setState, startOf } from "./page-table.js";
import {
  add,
  type bool,
  f64,
  growMemory,
  i32,
  isWasm,
  lowestBit,
  max,
  memorySize,
  min,
  multiply,
  read,
  u32,
  write,
} from "./primitives.js";

const WASM_PAGE_SHIFT: i32 = 16;

export function groupOf(page: i32): i32 {
  return i32(poolGroups + ((page - firstPage) >>> 5) * Group.Bytes);
}

/** The page's bit in the words of its group. */
export function bitOf(page: i32): i32 {
  return 1 << (page - firstPage);
}

/** The page of the lowest bit in a word of a group. */
export function lowestPageOf(group: i32, bits: i32): i32 {
  return firstPage + i32(i32(group - poolGroups) / Group.Bytes) * 32 + lowestBit(bits);
}

export function isMapped(page: i32): bool {
  return u32(page - firstPage) < u32(read(poolBlock, Pool.MappedPages));
}

/** Whether the nursery has borrowed the page since the last flip. */
export function isLent(page: i32): bool {
  return (read(groupOf(page) + read(poolBlock, Pool.LentSide), Group.Lent) & bitOf(page)) !== 0;
}

export function frozenSide(): i32 {
  return read(poolBlock, Pool.LentSide) ^ 4;
}

export function isFrozen(page: i32): bool {
  return (read(groupOf(page) + frozenSide(), Group.Lent) & bitOf(page)) !== 0;
}

export function isThawed(): bool {
  return read(poolBlock + frozenSide(), Pool.FirstGroup) === Group.End;
}

/** How many more pages the heap may map. It is negative after a long list has given its pages back. */
function unmappedPages(): i32 {
  const limit = min(heapPages + read(poolBlock, Pool.ListPages), read(poolBlock, Pool.MaxPages));
  return limit - read(poolBlock, Pool.MappedPages);
}

/** The pages that are idle or not mapped. */
export function freePages(): i32 {
  return read(poolBlock, Pool.IdlePages) + unmappedPages();
}

/** The idle pages that are not withheld. */
export function readyPages(): i32 {
  return min(read(poolBlock, Pool.IdlePages), freePages() - read(poolBlock, Pool.WithheldPages));
}

/** How many more pages there are to lend, mapped or not, before those for evacuation are touched. */
export function sparePages(): i32 {
  return max(0, freePages() - read(poolBlock, Pool.WithheldPages) - read(poolBlock, Pool.StandbyPages));
}

export function canTake(): bool {
  return freePages() > read(poolBlock, Pool.WithheldPages);
}

function canGrow(): bool {
  return unmappedPages() > read(poolBlock, Pool.WithheldPages);
}

/**
 * A heap that cannot grow still keeps pages back for evacuation, up to half of its empty ones. Otherwise its survivors would stay
 * scattered over every page, and leave none for another size class.
 */
export function canLend(): bool {
  const borrowed = read(poolBlock, Pool.LentPages) + read(poolBlock, Pool.FrozenPages);
  return canGrow() || readyPages() > min(read(poolBlock, Pool.StandbyPages), borrowed);
}

function makeIdle(group: i32, bits: i32, count: i32): void {
  const number = i32(i32(group - poolGroups) / Group.Bytes);
  const summary = poolSummary + (number >>> 5) * 4;
  write(group, Group.Idle, read(group, Group.Idle) | bits);
  write(summary, 0, read(summary, 0) | (1 << number));
  write(poolBlock, Pool.LowestSummary, min(read(poolBlock, Pool.LowestSummary), number >>> 5));
  add(poolBlock, Pool.IdlePages, count);
}

function removeIdle(page: i32): void {
  const group = groupOf(page);
  const bits = read(group, Group.Idle) ^ bitOf(page);
  write(group, Group.Idle, bits);
  add(poolBlock, Pool.IdlePages, -1);
  if (bits !== 0) return;
  const number = (page - firstPage) >>> 5;
  const summary = poolSummary + (number >>> 5) * 4;
  write(summary, 0, read(summary, 0) ^ (1 << number));
}

/** Removes the lowest idle page, or returns 0 if there is none. */
function removeLowest(): i32 {
  if (read(poolBlock, Pool.IdlePages) === 0) return Paging.None;
  let word = read(poolBlock, Pool.LowestSummary);
  while (read(poolSummary + word * 4, 0) === 0) word++;
  write(poolBlock, Pool.LowestSummary, word);
  const summary = read(poolSummary + word * 4, 0);
  const group = i32(poolGroups + (word * 32 + lowestBit(summary)) * Group.Bytes);
  const page = lowestPageOf(group, read(group, Group.Idle));
  removeIdle(page);
  return page;
}

/** Returns a page that is on no list and holds nothing. */
export function putPage(page: i32): void {
  setState(page, PageState.Empty);
  makeIdle(groupOf(page), bitOf(page), 1);
}

/** Whether the memory reaches the start of the page `end`, or can be made to. */
function extendMemory(end: i32): bool {
  if (!isWasm()) {
    if (isResizable !== 0) resizeMemory(end);
    return true;
  }
  const missing = ((startOf(end) - 1) >>> WASM_PAGE_SHIFT) + 1 - memorySize();
  if (missing <= 0) return true;
  // V8 collects its own heap whenever a memory grows, and what is not touched costs nothing. So ask for half the heap more.
  let spare = startOf(end - firstPage) >>> (WASM_PAGE_SHIFT + 1);
  while (growMemory(missing + spare) < 0) {
    if (spare === 0) return false;
    spare >>>= 1;
  }
  return true;
}

/** Adds the next fresh page, and writes to it so that its page faults happen now. If the host refuses, the heap ends here. */
function mapPage(): void {
  const mapped = read(poolBlock, Pool.MappedPages);
  const page = firstPage + mapped;
  if (!extendMemory(page + 1)) {
    write(poolBlock, Pool.MaxPages, mapped);
    return;
  }
  for (let offset = 0; offset < 1 << pageShift; offset += Paging.SystemPageBytes) write(startOf(page) + offset, 0, 0);
  write(bitmapOf(page), 0, 0);
  write(poolBlock, Pool.MappedPages, mapped + 1);
  write(poolBlock, Pool.PeakPages, max(read(poolBlock, Pool.PeakPages), mapped + 1));
  putPage(page);
}

/** Lends a page until it is frozen and thawed, or returns 0. Adds a page to those for evacuation, so that no pause has to. */
export function lendPage(): i32 {
  for (let i = 0; i < 2 && read(poolBlock, Pool.IdlePages) <= read(poolBlock, Pool.StandbyPages); i++) {
    if (canGrow()) mapPage();
  }
  const page = removeLowest();
  if (page === Paging.None) return page;
  const side = read(poolBlock, Pool.LentSide);
  const group = groupOf(page);
  write(group + side, Group.Lent, read(group + side, Group.Lent) | bitOf(page));
  add(poolBlock, Pool.LentPages, 1);
  if (read(group + side, Group.Next) === 0) {
    write(group + side, Group.Next, read(poolBlock + side, Pool.FirstGroup));
    write(poolBlock + side, Pool.FirstGroup, group);
  }
  return page;
}

/** Freezes every lent page. Those of the last flip must have been thawed. */
export function freezeLentPages(): void {
  write(poolBlock, Pool.FrozenPages, read(poolBlock, Pool.LentPages));
  write(poolBlock, Pool.LentPages, 0);
  write(poolBlock, Pool.LentSide, frozenSide());
}

export function countBits(bits: i32): i32 {
  bits = i32(bits - ((bits >>> 1) & 0x55555555));
  bits = (bits & 0x33333333) + ((bits >>> 2) & 0x33333333);
  return multiply((bits + (bits >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** Makes the frozen pages of up to `maxGroups` idle. Returns how many groups that was. */
export function thawGroups(maxGroups: i32): i32 {
  const side = frozenSide();
  let groups = 0;
  for (; groups < maxGroups && !isThawed(); groups++) {
    const group = read(poolBlock + side, Pool.FirstGroup);
    const bits = read(group + side, Group.Lent);
    const count = countBits(bits);
    write(poolBlock + side, Pool.FirstGroup, read(group + side, Group.Next));
    write(group + side, Group.Next, 0);
    write(group + side, Group.Lent, 0);
    add(poolBlock, Pool.FrozenPages, -count);
    if (count > 0) makeIdle(group, bits, count);
  }
  return groups;
}

function takeLowestPage(state: i32): i32 {
  if (read(poolBlock, Pool.IdlePages) === 0) mapPage();
  const page = removeLowest();
  if (page !== Paging.None) setState(page, state);
  return page;
}

/** Takes a page out of the pool and gives it `state`, or returns 0. Grows the heap only if no page is idle. */
export function takePage(state: i32): i32 {
  return canTake() ? takeLowestPage(state) : Paging.None;
}

/** The same for a list, whose pages do not count against the heap's. So a full heap can still be collected. */
export function takeListPage(): i32 {
  const canMap = read(poolBlock, Pool.MappedPages) < read(poolBlock, Pool.MaxPages);
  const page = canMap || read(poolBlock, Pool.IdlePages) > 0 ? takeLowestPage(PageState.List) : Paging.None;
  if (page !== Paging.None) add(poolBlock, Pool.ListPages, 1);
  return page;
}

export function putListPage(page: i32): void {
  add(poolBlock, Pool.ListPages, -1);
  putPage(page);
}

/** Takes one particular page out of the pool, whether it is idle, lent or frozen, and gives it `state`. */
export function keepPage(page: i32, state: i32): void {
  const wasFrozen = isFrozen(page);
  if (wasFrozen || isLent(page)) {
    const words = groupOf(page) + (wasFrozen ? frozenSide() : read(poolBlock, Pool.LentSide));
    write(words, Group.Lent, read(words, Group.Lent) ^ bitOf(page));
    if (wasFrozen) add(poolBlock, Pool.FrozenPages, -1);
    else add(poolBlock, Pool.LentPages, -1);
  } else {
    removeIdle(page);
  }
  setState(page, state);
}

/** Whether the memory can shrink, and its last page is idle. */
export function canTrim(): bool {
  if (isWasm() || isResizable === 0) return false;
  const last = firstPage + read(poolBlock, Pool.MappedPages) - 1;
  return last >= firstPage && (read(groupOf(last), Group.Idle) & bitOf(last)) !== 0;
}

/** Gives up to `maxPages` at the end of a resizable memory back to the system, and leaves `keepPages` idle. */
export function trimPages(keepPages: f64, maxPages: f64): void {
  if (!canTrim()) return;
  for (let left = maxPages; left > 0 && f64(read(poolBlock, Pool.IdlePages)) > keepPages && canTrim(); left--) {
    add(poolBlock, Pool.MappedPages, -1);
    removeIdle(firstPage + read(poolBlock, Pool.MappedPages));
  }
  extendMemory(firstPage + read(poolBlock, Pool.MappedPages));
}
