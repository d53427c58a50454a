import { SLOT_BYTES } from "@catalpa/alloc";
import { Cursor } from "@catalpa/alloc/layout";
import { type Page, UtilizationBins } from "@catalpa/pages";
import { PageField, PageState, Paging } from "@catalpa/pages/layout";
import { type Census, type ComposedLayers, fail } from "./census.js";

/** Recounts every page, and checks that it is where its count and state say it should be. */
export function verifyPages({ space, roots }: ComposedLayers, census: Census): void {
  const { words, accounts, nursery } = space;
  const { table, pool } = space.pages;
  const found = { oldBytes: 0, oldObjects: 0, oldPages: 0, emptyPages: 0, handles: 0 };

  function expectOn(page: Page, list: number): void {
    if (table.get(page, PageField.List) !== list) fail(`page ${page} is in the wrong bin or on the wrong list`);
    if (list === 0) return;
    const previous = table.get(page, PageField.Previous);
    const isLinked =
      previous === Paging.None
        ? words[list] === page
        : table.get(previous, PageField.Next) === page && table.get(previous, PageField.List) === list;
    if (!isLinked) fail(`page ${page} has fallen off its list`);
  }

  function checkPlace(page: Page, state: PageState, used: number): void {
    const sizeClass = table.get(page, PageField.SizeClass);
    const slots = table.get(page, PageField.SlotCount);
    const allocationPage = words[space.cursors + (sizeClass << Cursor.ClassShift) + Cursor.Allocation + Cursor.Page];
    if (page === allocationPage && census.isFrozen(page)) fail(`page ${page} is frozen, but is being allocated on`);
    if (state === PageState.Empty) {
      found.emptyPages++;
      if (used > 0) fail(`page ${page} is in the pool but holds old objects`);
      if (pool.at(table.get(page, PageField.PoolIndex)) !== page) fail(`empty page ${page} is not in the pool`);
      expectOn(page, 0);
    } else if (state === PageState.Reused) {
      expectOn(page, census.isFrozen(page) ? accounts.frozenList : nursery.reused);
    } else if (used === 0) {
      fail(`page ${page} holds nothing but was not returned to the pool`);
    } else if (state === PageState.Vacating) {
      expectOn(page, accounts.vacatingList);
    } else if (state === PageState.Evacuation) {
      const cursor = space.cursors + (sizeClass << Cursor.ClassShift) + Cursor.Evacuation;
      if (words[cursor + Cursor.Page] !== page) fail(`evacuation page ${page} is not that of its size class`);
      expectOn(page, 0);
    } else {
      const bin = Math.floor((used * UtilizationBins.COUNT) / slots);
      expectOn(page, used === slots ? 0 : accounts.bins.listOf(sizeClass, bin));
    }
  }

  const holes = new Int32Array(SLOT_BYTES.length);
  let used = 0;
  const count = (): number => used++;
  for (let page = table.firstPage; pool.isMapped(page); page++) {
    const state = table.get(page, PageField.State);
    if (table.get(page, PageField.UnsettledSlots) !== 0) fail(`the account of page ${page} is not settled`);
    if (state === PageState.Handles) {
      found.handles += table.get(page, PageField.UsedSlots);
      continue;
    }
    used = 0;
    census.forEachOldOn(page, count);
    const booked = table.get(page, PageField.UsedSlots);
    if (booked !== used) fail(`page ${page} has ${used} old slots, but its account says ${booked}`);
    checkPlace(page, state, used);
    found.oldObjects += used;
    found.oldBytes += used * SLOT_BYTES[table.get(page, PageField.SizeClass)];
    found.oldPages += Number(used > 0);
    if (used > 0) holes[table.get(page, PageField.SizeClass)] += table.get(page, PageField.SlotCount) - used;
  }
  if (holes.some((count, i) => count !== accounts.holes[i])) fail("the accounts have the wrong number of free slots");

  const { oldBytes, oldObjects, oldPages } = accounts;
  const emptyPages = pool.lentPages + pool.idlePages;
  const handles = roots.handles.count + roots.handles.releasedCount;
  const booked: typeof found = { oldBytes, oldObjects, oldPages, emptyPages, handles };
  for (const total of Object.keys(found) as (keyof typeof found)[]) {
    if (found[total] !== booked[total]) fail(`${total} is ${found[total]}, but the accounts say ${booked[total]}`);
  }
}
