import { type Ref, SLOT_BYTES } from "@catalpa/alloc";
import { Header } from "@catalpa/alloc/layout";
import { type Page, UtilizationBins } from "@catalpa/pages";
import { PageField, PageState, Paging } from "@catalpa/pages/layout";
import type { Layers } from "../layers.js";
import { findPinnedPages } from "./pins.js";

/**
 * Compacts the whole old space in one pause. Call it when the nursery is empty, all garbage is released, and no page is vacating.
 *
 * ```
 *  the partly filled pages of one size class:   pinned │ fullest … emptiest
 *                                               ── filled ──►   ◄── vacated ──
 * ```
 *
 * Objects go into the free slots of other pages, so it needs no empty one. Each keeps its count, and leaves its new address
 * in its old header. One pass over all objects and handles then follows those. Where the memory can shrink, a second round
 * moves whole pages from its end into the empty ones.
 */
export function compactWhole(layers: Layers): void {
  const { accounts, pages } = layers.space;
  const pinned = findPinnedPages(layers);
  const isPinned = (page: Page): boolean => pinned[page - pages.table.firstPage] === 1;
  for (let sizeClass = 0; sizeClass < SLOT_BYTES.length; sizeClass++) {
    if (accounts.surplusPages(sizeClass) > 0) fillHoles(layers, sizeClass, isPinned);
  }
  followMoves(layers);
  if (!pages.memory.canShrink) return;
  moveDown(layers, isPinned);
  followMoves(layers);
}

function fillHoles(layers: Layers, sizeClass: number, isPinned: (page: Page) => boolean): void {
  const { words, accounts, slots } = layers.space;
  const { table } = layers.space.pages;
  accounts.retireEvacuationPage(sizeClass);
  const [staying, movable]: Page[][] = [[], []];
  for (let bin = UtilizationBins.COUNT - 1; bin >= 0; bin--) {
    const first = words[accounts.bins.listOf(sizeClass, bin)];
    for (let page = first; page !== Paging.None; page = table.get(page, PageField.Next)) {
      (isPinned(page) ? staying : movable).push(page);
    }
  }
  // Giving up a page costs as many free slots as a page has, however full it is. So those that stay have room.
  const sources = movable.splice(Math.max(0, movable.length - accounts.surplusPages(sizeClass)));
  const targets = staying.concat(movable);
  let [target, free] = [0, 0];
  for (const source of sources) {
    const count = table.get(source, PageField.SlotCount);
    accounts.vacate(source);
    for (let slot = slots.nextOld(source, 0); slot < count; slot = slots.nextOld(source, slot + 1)) {
      while ((free = slots.nextFree(targets[target], free)) === count) [target, free] = [target + 1, 0];
      move(layers, source, slot, targets[target], free);
    }
  }
  accounts.settle();
}

function moveDown(layers: Layers, isPinned: (page: Page) => boolean): void {
  const { accounts, slots } = layers.space;
  const { table, pool } = layers.space.pages;
  const stateOf = (page: Page): PageState => table.get(page, PageField.State);
  for (let sizeClass = 0; sizeClass < SLOT_BYTES.length; sizeClass++) accounts.retireEvacuationPage(sizeClass);
  let low = table.firstPage;
  for (let high = low + pool.mappedPages - 1; high > low && !isPinned(high); high--) {
    if (stateOf(high) === PageState.Empty) continue;
    while (low < high && stateOf(low) !== PageState.Empty) low++;
    if (low === high) break;
    if (stateOf(high) === PageState.Handles) {
      layers.roots.handles.movePage(high, low);
      continue;
    }
    pool.keep(low, PageState.Old);
    slots.format(low, table.get(high, PageField.SizeClass));
    accounts.vacate(high);
    const count = table.get(high, PageField.SlotCount);
    for (let slot = slots.nextOld(high, 0); slot < count; slot = slots.nextOld(high, slot + 1)) {
      move(layers, high, slot, low, slot);
    }
  }
  accounts.settle();
}

/** The source keeps its account, and so stays out of the pool, until the move has been followed. */
function move({ space }: Layers, source: Page, slot: number, target: Page, free: number): void {
  const ref = space.slots.addressOf(source, slot);
  const copy = space.slots.copyTo(ref, target, free);
  space.counts.follow(ref, copy);
  space.words[ref >>> 2] = copy | Header.Forwarded;
  space.slots.flip(source, slot);
  space.accounts.defer(target, 1);
}

/** Rewrites every reference into a vacated page, and returns those pages to the pool. */
function followMoves({ space, roots, moves }: Layers): void {
  const { words, accounts, slots, types } = space;
  const { table, pool } = space.pages;
  if (words[accounts.vacatingList] === Paging.None) return;
  // A byte for each page stays in the cache, where the descriptors would not.
  const isVacated = new Uint8Array(table.firstPage + pool.mappedPages);
  for (let page = words[accounts.vacatingList]; page !== Paging.None; page = table.get(page, PageField.Next)) {
    isVacated[page] = 1;
  }
  const follow = (ref: Ref): Ref =>
    isVacated[table.pageOf(ref)] ? ((words[ref >>> 2] & ~Header.TagMask) as Ref) : ref;

  roots.handles.log.follow(follow);
  for (let page = table.firstPage; pool.isMapped(page); page++) {
    const state = table.get(page, PageField.State);
    if (state === PageState.Handles) roots.handles.followOn(page, follow);
    if (state !== PageState.Old && state !== PageState.Evacuation) continue;
    const count = table.get(page, PageField.SlotCount);
    for (let slot = slots.nextOld(page, 0); slot < count; slot = slots.nextOld(page, slot + 1)) {
      const object = slots.addressOf(page, slot) >>> 2;
      for (let field = object + Header.Words, last = object + types.refsOf(words[object]); field <= last; field++) {
        const child = words[field] as Ref;
        // Only what changes is written, since other threads may be reading the rest.
        if (space.isOnHeap(child) && isVacated[table.pageOf(child)]) words[field] = follow(child);
      }
    }
  }
  for (let page; (page = words[accounts.vacatingList]) !== Paging.None;) {
    accounts.book(page, -table.get(page, PageField.UsedSlots));
    accounts.file(page);
  }
  moves.noteOldMoved();
}
