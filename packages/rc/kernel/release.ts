// AssemblyScript: the `release` loop of src/release.ts, which defines it. The two must leave the same bytes.

import {
  DENSE_SLOTS,
  WORD,
  bitmapOf,
  borrow,
  defer,
  descriptorOf,
  flipSlot,
  isOnHeap,
  pageShift,
  prefetchChildren,
  prefetchPage,
  typeEntryOf,
} from "../../alloc/kernel/space";
import { Header, TypeEntry } from "../../alloc/src/layout";
import { PageField, Paging } from "../../pages/src/layout";
import { Queue } from "../src/layout";

/** The address of the {@link Queue}. */
export declare const queue: i32;

const PREFETCHED_OBJECTS: i32 = 8;

function pushPage(page: i32, descriptor: i32): void {
  store<i32>(descriptor, load<i32>(queue), PageField.NextDeadPage * WORD);
  store<i32>(queue, page);
}

function link(ref: i32, header: i32, offset: i32, next: i32): i32 {
  store<i32>(ref, (next << Header.CountShift) | (header & Header.TypeMask) | Header.Queued);
  return (offset >>> 2) + 1;
}

function enqueue(ref: i32, header: i32): void {
  const page = ref >>> pageShift;
  const descriptor = descriptorOf(page);
  const first = load<i32>(descriptor, PageField.FirstDead * WORD);
  if (first === 0) pushPage(page, descriptor);
  store<i32>(descriptor, link(ref, header, ref - (page << pageShift), first), PageField.FirstDead * WORD);
}

/** Cuts the first pages off the queue, and fetches what the first dead objects of each will need. */
function takeBatch(): i32 {
  const first = load<i32>(queue);
  let page = first;
  let descriptor: i32;
  let sink = 0;
  let pages = 0;
  do {
    descriptor = descriptorOf(page);
    sink ^= load<i32>(bitmapOf(page));
    let dead = load<i32>(descriptor, PageField.FirstDead * WORD);
    for (let objects = 0; dead !== 0 && objects < PREFETCHED_OBJECTS; objects++) {
      const object = (page << pageShift) + (dead - 1) * WORD;
      sink ^= prefetchChildren(object);
      dead = load<i32>(object) >>> Header.CountShift;
    }
    page = load<i32>(descriptor, PageField.NextDeadPage * WORD);
  } while (page !== Paging.None && ++pages < Queue.BatchPages);
  store<i32>(descriptor, Paging.None, PageField.NextDeadPage * WORD);
  store<i32>(queue, page);
  store<i32>(queue, sink, Queue.Sink * WORD);
  return first;
}

/** Frees the page's dead objects, and those on it that die with them, until `maxSlots` are freed. Returns how many. */
export function releasePage(page: i32, maxSlots: i32): i32 {
  const start = page << pageShift;
  let dead = load<i32>(descriptorOf(page), PageField.FirstDead * WORD);
  const reciprocal = load<i32>(descriptorOf(page), PageField.SlotReciprocal * WORD);
  let freedSlots = 0;
  do {
    const object = start + (dead - 1) * WORD;
    const header = load<i32>(object);
    store<i32>(object, Header.Released);
    flipSlot(bitmapOf(start >>> pageShift), (dead - 1) * WORD, reciprocal);
    dead = header >>> Header.CountShift;
    const last = object + (typeEntryOf(header) & TypeEntry.RefsMask) * WORD;
    for (let field = object; field !== last;) {
      field += WORD;
      const child = load<i32>(field);
      if (!isOnHeap(child)) continue;
      const childHeader = load<i32>(child);
      if (childHeader >>> Header.CountShift !== 1) store<i32>(child, childHeader - Header.CountOne);
      else if (childHeader & Header.Spilled) borrow(child, childHeader);
      else if (u32(child - start) < u32(1 << pageShift)) dead = link(child, childHeader, child - start, dead);
      else enqueue(child, childHeader);
    }
    if (++freedSlots === DENSE_SLOTS) store<i32>(queue, prefetchPage(start >>> pageShift), Queue.Sink * WORD);
    if (freedSlots === maxSlots) break;
  } while (dead !== 0);
  store<i32>(descriptorOf(start >>> pageShift), dead, PageField.FirstDead * WORD);
  return freedSlots;
}

export function release(budgetBytes: i32, maxPages: i32): i32 {
  let freedBytes = 0;
  let batch: i32 = Paging.None;

  while (batch !== Paging.None || (load<i32>(queue) !== Paging.None && freedBytes < budgetBytes)) {
    const page = batch === Paging.None ? takeBatch() : batch;
    const descriptor = descriptorOf(page);
    batch = load<i32>(descriptor, PageField.NextDeadPage * WORD);
    if (freedBytes < budgetBytes) {
      const slotBytes = load<i32>(descriptor, PageField.SlotBytes * WORD);
      const freedSlots = releasePage(page, (budgetBytes - freedBytes + slotBytes - 1) / slotBytes);
      freedBytes += freedSlots * slotBytes;
      defer(page, descriptor, -freedSlots);
      if (--maxPages === 0) budgetBytes = 0;
    }
    if (load<i32>(descriptor, PageField.FirstDead * WORD) !== 0) pushPage(page, descriptor);
  }
  return freedBytes;
}
