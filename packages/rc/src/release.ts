import type { Ref, Space } from "@catalpa/alloc";
import { Header, TypeEntry } from "@catalpa/alloc/layout";
import { PageField, Paging } from "@catalpa/pages/layout";
import { Queue } from "./layout.js";

/**
 * Releases objects of the queue until it is empty, at least `budgetBytes` are freed
 * or `maxPages` are visited. Returns the bytes freed. `kernel/release.ts` is the same loop in AssemblyScript.
 */
export type Release = (budgetBytes: number, maxPages: number) => number;

export interface ReleaseLoop {
  /** Takes one count from an object, and queues it if that was the last. */
  drop(ref: Ref): void;
  readonly release: Release;
}

/**
 * The release walk, in TypeScript.
 *
 * The dead queue takes no memory, so it cannot overflow. A dead object has no use for its count, and that half of its
 * header links it to the next dead object on its page. The pages that have any are linked by their descriptors.
 *
 * ```
 *  queue → page ─NextDeadPage→ page → …        a link is 1 + the object's offset in its page, in words, or 0
 *           │
 *           FirstDead → object → object → …
 * ```
 *
 * So the walk frees a page's dead objects together, and changes the page's account once for them all. It takes
 * pages off the queue in batches, so that the kernel can overlap their cache misses.
 *
 * @param queue The word that holds the first page.
 */
export function createReleaseLoop(space: Space, queue: number): ReleaseLoop {
  const { words, counts, slots, accounts, isOnHeap } = space;
  const { table } = space.pages;
  const { entries } = space.types;

  function pushPage(page: number): void {
    table.set(page, PageField.NextDeadPage, words[queue]);
    words[queue] = page;
  }

  /** Marks `ref` as queued, in front of the link `next`, and returns the link to it. */
  function link(ref: Ref, next: number): number {
    words[ref >>> 2] = (next << Header.CountShift) | (words[ref >>> 2] & Header.TypeMask) | Header.Queued;
    return (table.offsetOf(ref) >>> 2) + 1;
  }

  function enqueue(ref: Ref): void {
    const page = table.pageOf(ref);
    const first = table.get(page, PageField.FirstDead);
    if (first === 0) pushPage(page);
    table.set(page, PageField.FirstDead, link(ref, first));
  }

  function drop(ref: Ref): void {
    if (isOnHeap(ref) && counts.decrement(ref)) enqueue(ref);
  }

  /** Cuts the first pages off the queue. They stay linked to each other. */
  function takeBatch(): number {
    const first = words[queue];
    let last = first;
    for (let pages = 1; pages < Queue.BatchPages; pages++) last = table.get(last, PageField.NextDeadPage) || last;
    words[queue] = table.get(last, PageField.NextDeadPage);
    table.set(last, PageField.NextDeadPage, Paging.None);
    return first;
  }

  function release(budgetBytes: number, maxPages: number): number {
    let freedBytes = 0;
    let batch: number = Paging.None;
    while (batch !== Paging.None || (words[queue] !== Paging.None && freedBytes < budgetBytes)) {
      const page = batch || takeBatch();
      batch = table.get(page, PageField.NextDeadPage);
      if (freedBytes >= budgetBytes) {
        pushPage(page);
        continue;
      }
      const start = table.startOf(page);
      const slotBytes = table.get(page, PageField.SlotBytes);
      let dead = table.get(page, PageField.FirstDead);
      let freedSlots = 0;
      do {
        const ref = start + ((dead - 1) << 2);
        const object = ref >>> 2;
        const header = words[object];
        dead = header >>> Header.CountShift;
        const refs = words[entries + ((header & Header.TypeMask) >>> Header.TypeShift)] & TypeEntry.RefsMask;
        for (let field = object + Header.Words; field <= object + refs; field++) {
          const child = words[field] as Ref;
          if (!isOnHeap(child) || !counts.decrement(child)) continue;
          if (table.pageOf(child) === page) dead = link(child, dead);
          else enqueue(child);
        }
        words[object] = Header.Released;
        slots.flip(page, slots.numberOf(page, ref));
        freedSlots++;
        freedBytes += slotBytes;
      } while (dead !== 0 && freedBytes < budgetBytes);
      table.set(page, PageField.FirstDead, dead);
      if (dead !== 0) pushPage(page);
      accounts.defer(page, -freedSlots);
      if (--maxPages === 0) budgetBytes = 0;
    }
    return freedBytes;
  }

  return { drop, release };
}
