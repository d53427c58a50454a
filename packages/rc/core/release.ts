// The release walk. It frees a page's dead objects together, and changes the page's account once for them all. It takes
// pages off the queue in batches, so that their cache misses overlap.

import {
  DENSE_SLOTS,
  deferSlots,
  flipSlot,
  isOnHeap,
  lastFieldOf,
  prefetchChildren,
  prefetchPage,
  typeEntryOf,
  unspillCount,
} from "@catalpa/alloc/core";
import { Header } from "@catalpa/alloc/layout";
import { bitmapOf, descriptorOf, pageOf, pageShift, startOf } from "@catalpa/pages/core";
import { PageField, Paging } from "@catalpa/pages/layout";
import { add, i32, isWasm, read, u32, write } from "@catalpa/pages/primitives";
import { Queue } from "../src/layout.js";
import { enqueue, isDeadQueueEmpty, linkDead, pushDeadPage } from "./dead-queue.js";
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

/** Frees the page's dead objects, and those on it that die with them, until `maxSlots` are freed. Returns how many. */
export function releaseOnPage(page: i32, maxSlots: i32): i32 {
  const start = startOf(page);
  const reciprocal = read(descriptorOf(page), PageField.SlotReciprocal);
  let dead = read(descriptorOf(page), PageField.FirstDead);
  let freedSlots = 0;
  do {
    const object = start + (dead - 1) * 4;
    const header = read(object, 0);
    write(object, 0, Header.Released);
    flipSlot(pageOf(start), ((dead - 1) * 4 * reciprocal) >>> Paging.ReciprocalShift);
    dead = header >>> Header.CountShift;
    const last = lastFieldOf(object, typeEntryOf(header));
    for (let field = object; field !== last; field += 4) {
      const child = read(field, 1);
      if (!isOnHeap(child)) continue;
      const childHeader = read(child, 0);
      if (childHeader >>> Header.CountShift !== 1) {
        write(child, 0, childHeader - Header.CountOne);
      } else if (childHeader & Header.Spilled) {
        unspillCount(child);
        add(child, 0, -Header.CountOne);
      } else if (u32(child - start) < u32(1 << pageShift)) {
        dead = linkDead(child, childHeader, dead);
      } else {
        enqueue(child, childHeader);
      }
    }
    freedSlots++;
    if (isWasm() && freedSlots === DENSE_SLOTS) write(queueBlock, Queue.Sink, prefetchPage(pageOf(start)));
  } while (dead !== 0 && freedSlots !== maxSlots);
  write(descriptorOf(pageOf(start)), PageField.FirstDead, dead);
  return freedSlots;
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
      const freedSlots = releaseOnPage(page, i32((budgetBytes - freedBytes + slotBytes - 1) / slotBytes));
      freedBytes += freedSlots * slotBytes;
      deferSlots(page, -freedSlots);
      if (--maxPages === 0) budgetBytes = 0;
    }
    if (read(descriptor, PageField.FirstDead) !== 0) pushDeadPage(page);
  }
  return freedBytes;
}
