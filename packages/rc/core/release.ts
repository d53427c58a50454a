// The release walk. It frees a page's dead objects together, and changes the page's account once for them all. It takes
// pages off the queue in batches, so that their cache misses overlap.

import {
  DENSE_SLOTS,
  deferSlots,
  flipSlot,
  isOnHeap,
  prefetchChildren,
  prefetchPage,
  typeEntryOf,
  unspillCount,
} from "@catalpa/alloc/core";
import { Header, TypeEntry } from "@catalpa/alloc/layout";
import { bitmapOf, descriptorOf, pageShift, startOf } from "@catalpa/pages/core";
import { PageField, Paging } from "@catalpa/pages/layout";
import { add, i32, isWasm, min, read, u32, write } from "@catalpa/pages/primitives";
import { Queue } from "../src/layout.js";
import { enqueue, isDeadQueueEmpty, pushDeadPage } from "./dead-queue.js";
import { queueBlock } from "./imports.js";

const PREFETCHED_OBJECTS: i32 = 8;

/** Fetches what the first dead objects of a page will need. */
function prefetchDead(page: i32): i32 {
  let sink = read(bitmapOf(page), 0);
  let dead = read(descriptorOf(page), PageField.FirstDead);
  for (let objects = 0; dead !== 0 && objects < PREFETCHED_OBJECTS; objects++) {
    const object = startOf(page) + (dead - 1) * 4;
    sink ^= prefetchChildren(object);
    dead = read(object, 0) >>> Header.CountShift;
  }
  return sink;
}

/** Cuts the first pages off the queue. They stay linked to each other. */
function takeDeadPages(): i32 {
  const first = read(queueBlock, Queue.FirstPage);
  let next = first;
  let last = first;
  let sink = 0;
  for (let pages = 0; next !== Paging.None && pages < Queue.BatchPages; pages++) {
    if (isWasm()) sink ^= prefetchDead(next);
    last = next;
    next = read(descriptorOf(last), PageField.NextDeadPage);
  }
  write(descriptorOf(last), PageField.NextDeadPage, Paging.None);
  write(queueBlock, Queue.FirstPage, next);
  write(queueBlock, Queue.Sink, sink);
  return first;
}

/** Takes a count from a child of an object on the page at `start`. Returns the new link to that page's first dead object. @inline */
function dropChild(child: i32, start: i32, dead: i32): i32 {
  if (!isOnHeap(child)) return dead;
  const header = read(child, 0);
  if ((header & ~(Header.TypeMask | Header.TagMask)) !== Header.CountOne) {
    if (header >>> Header.CountShift === 1) unspillCount(child);
    add(child, 0, -Header.CountOne);
    return dead;
  }
  const offset = i32(child - start);
  if (u32(offset) >= u32(1 << pageShift)) {
    enqueue(child, header);
    return dead;
  }
  write(child, 0, header + ((dead - 1) << Header.CountShift) + (Header.Queued - Header.Old));
  return (offset >>> 2) + 1;
}

/** Frees the page's dead objects, and those on it that die with them, until `maxSlots` are freed. Returns how many are left of that. */
export function releaseOnPage(page: i32, maxSlots: i32): i32 {
  const start = startOf(page);
  const reciprocal = read(descriptorOf(page), PageField.SlotReciprocal);
  let dead = read(descriptorOf(page), PageField.FirstDead);
  while (true) {
    const offset = (dead - 1) << 2;
    const object = start + offset;
    const header = read(object, 0);
    write(object, 0, Header.Released);
    flipSlot(page, (offset * reciprocal) >>> Paging.ReciprocalShift);
    dead = header >>> Header.CountShift;
    // Most objects have one reference or two, and those are spared a loop.
    const refs = typeEntryOf(header) & TypeEntry.RefsMask;
    if (refs > 0) {
      dead = dropChild(read(object, 1), start, dead);
      if (refs > 1) {
        dead = dropChild(read(object, 2), start, dead);
        if (refs > 2)
          for (let field = 2; field < refs; field++) dead = dropChild(read(object + field * 4, 1), start, dead);
      }
    }
    if (--maxSlots === 0) break;
    if (dead === 0) break;
  }
  write(descriptorOf(page), PageField.FirstDead, dead);
  return maxSlots;
}

/**
 * Releases objects of the queue until it is empty, at least `budgetBytes` are freed or `maxPages` are visited. Returns the bytes
 * freed. Settle the accounts next.
 */
export function releaseDead(budgetBytes: i32, maxPages: i32): i32 {
  let freedBytes = 0;
  let batch: i32 = Paging.None;
  while (batch !== Paging.None || (!isDeadQueueEmpty() && freedBytes < budgetBytes)) {
    const page = batch === Paging.None ? takeDeadPages() : batch;
    const descriptor = descriptorOf(page);
    batch = read(descriptor, PageField.NextDeadPage);
    if (freedBytes < budgetBytes) {
      const slotBytes = read(descriptor, PageField.SlotBytes);
      const maxSlots = i32((budgetBytes - freedBytes + slotBytes - 1) / slotBytes);
      let freedSlots = min(maxSlots, DENSE_SLOTS) - releaseOnPage(page, min(maxSlots, DENSE_SLOTS));
      if (freedSlots < maxSlots && read(descriptor, PageField.FirstDead) !== 0) {
        if (isWasm()) write(queueBlock, Queue.Sink, prefetchPage(page));
        freedSlots = maxSlots - releaseOnPage(page, maxSlots - freedSlots);
      }
      freedBytes += freedSlots * slotBytes;
      deferSlots(page, -freedSlots);
      if (--maxPages === 0) budgetBytes = 0;
    }
    if (read(descriptor, PageField.FirstDead) !== 0) pushDeadPage(page);
  }
  return freedBytes;
}
