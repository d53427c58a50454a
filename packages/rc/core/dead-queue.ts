// The dead queue takes no memory, so it cannot overflow. A dead object has no use for its count, and that half of its
// header links it to the next dead object on its page. The pages that have any are linked by their descriptors.
//
//  queue → page ─NextDeadPage→ page → …        a link is 1 + the object's offset in its page, in words, or 0
//           │
//           FirstDead → object → object → …

import { decrement, isOnHeap } from "@catalpa/alloc/core";
import { Header } from "@catalpa/alloc/layout";
import { descriptorOf, offsetOf, pageOf } from "@catalpa/pages/core";
import { PageField, Paging } from "@catalpa/pages/layout";
import { type bool, type i32, read, write } from "@catalpa/pages/primitives";
import { Queue } from "../src/layout.js";
import { queueBlock } from "./imports.js";

export function isDeadQueueEmpty(): bool {
  return read(queueBlock, Queue.FirstPage) === Paging.None;
}

export function pushDeadPage(page: i32): void {
  write(descriptorOf(page), PageField.NextDeadPage, read(queueBlock, Queue.FirstPage));
  write(queueBlock, Queue.FirstPage, page);
}

/** Marks an object as queued, in front of the link `next`, and returns the link to it. */
function linkDead(ref: i32, header: i32, next: i32): i32 {
  write(ref, 0, (next << Header.CountShift) | (header & Header.TypeMask) | Header.Queued);
  return (offsetOf(ref) >>> 2) + 1;
}

export function enqueue(ref: i32, header: i32): void {
  const descriptor = descriptorOf(pageOf(ref));
  const first = read(descriptor, PageField.FirstDead);
  if (first === 0) pushDeadPage(pageOf(ref));
  write(descriptor, PageField.FirstDead, linkDead(ref, header, first));
}

/** Takes one count from an object, and queues it if that was the last. */
export function dropCount(ref: i32): void {
  if (isOnHeap(ref) && decrement(ref)) enqueue(ref, read(ref, 0));
}
