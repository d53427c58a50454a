// AssemblyScript: the `release` loop of src/release.ts, which defines it. The two must leave the same bytes.

import {
  WORD,
  bitmapOf,
  borrow,
  defer,
  descriptorOf,
  flipSlot,
  pageShift,
  prefetchChildren,
  typeEntries,
  typeEntryOf,
} from "../../alloc/kernel/space";
import { Header, TypeEntry } from "../../alloc/src/layout";
import { PageField, Paging } from "../../pages/src/layout";
import { Queue } from "../src/layout";

const PREFETCHED_OBJECTS: i32 = 8;

function pushPage(queue: i32, page: i32, descriptor: i32): void {
  store<i32>(descriptor, load<i32>(queue), PageField.NextDeadPage * WORD);
  store<i32>(queue, page);
}

function link(ref: i32, header: i32, offset: i32, next: i32): i32 {
  store<i32>(ref, (next << Header.CountShift) | (header & Header.TypeMask) | Header.Queued);
  return (offset >>> 2) + 1;
}

function enqueue(queue: i32, ref: i32, header: i32): void {
  const page = ref >>> pageShift;
  const descriptor = descriptorOf(page);
  const first = load<i32>(descriptor, PageField.FirstDead * WORD);
  if (first === 0) pushPage(queue, page, descriptor);
  store<i32>(descriptor, link(ref, header, ref - (page << pageShift), first), PageField.FirstDead * WORD);
}

/** Cuts the first pages off the queue, and fetches what the first dead objects of each will need. */
function takeBatch(queue: i32): i32 {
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

export function release(queueWord: i32, budgetBytes: i32): i32 {
  const queue = queueWord * WORD;
  const entries = typeEntries;
  const pageBytes = 1 << pageShift;
  let freedBytes = 0;
  let batch: i32 = Paging.None;

  while (batch !== Paging.None || (load<i32>(queue) !== Paging.None && freedBytes < budgetBytes)) {
    const page = batch === Paging.None ? takeBatch(queue) : batch;
    const descriptor = descriptorOf(page);
    batch = load<i32>(descriptor, PageField.NextDeadPage * WORD);
    if (freedBytes >= budgetBytes) {
      pushPage(queue, page, descriptor);
      continue;
    }
    const start = page << pageShift;
    const bitmap = bitmapOf(page);
    const slotBytes = load<i32>(descriptor, PageField.SlotBytes * WORD);
    const reciprocal = load<i32>(descriptor, PageField.SlotReciprocal * WORD);
    let dead = load<i32>(descriptor, PageField.FirstDead * WORD);
    let freedSlots = 0;
    do {
      const offset = (dead - 1) << 2;
      const object = start + offset;
      const header = load<i32>(object);
      dead = header >>> Header.CountShift;
      const last = object + (typeEntryOf(entries, header) & TypeEntry.RefsMask) * WORD;
      for (let field = object; field !== last;) {
        field += WORD;
        const child = load<i32>(field);
        if (child === 0) continue;
        const childHeader = load<i32>(child);
        if (childHeader >>> Header.CountShift !== 1) store<i32>(child, childHeader - Header.CountOne);
        else if (childHeader & Header.Spilled) borrow(child, childHeader);
        else if (u32(child - start) < u32(pageBytes)) dead = link(child, childHeader, child - start, dead);
        else enqueue(queue, child, childHeader);
      }
      store<i32>(object, Header.Released);
      flipSlot(bitmap, offset, reciprocal);
      freedSlots++;
      freedBytes += slotBytes;
    } while (dead !== 0 && freedBytes < budgetBytes);
    store<i32>(descriptor, dead, PageField.FirstDead * WORD);
    if (dead !== 0) pushPage(queue, page, descriptor);
    defer(page, descriptor, -freedSlots);
  }
  return freedBytes;
}
