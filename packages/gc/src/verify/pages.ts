import { SLOT_BYTES } from "@catalpa/alloc";
import { Alloc, Class, Cursor } from "@catalpa/alloc/layout";
import type { Page } from "@catalpa/pages";
import { Group, PageField, PageState, Paging, Pool } from "@catalpa/pages/layout";
import { Root } from "@catalpa/roots/layout";
import { type Census, type ComposedLayers, fail } from "./census.js";

/** Recounts every page, and checks that it is where its count and state say it should be. */
export function verifyPages({ space, roots }: ComposedLayers, census: Census): void {
  const { words, accounts, block, core: alloc } = space;
  const { table, pool, core } = space.pages;
  const found = {
    oldBytes: 0,
    oldObjects: 0,
    oldPages: 0,
    idlePages: 0,
    lentPages: 0,
    frozenPages: 0,
    listPages: 0,
    handles: 0,
  };

  function checkPool(page: Page, state: PageState): void {
    const idle = Number((words[(core.groupOf(page) >>> 2) + Group.Idle] & core.bitOf(page)) !== 0);
    const [lent, frozen] = [Number(core.isLent(page)), Number(core.isFrozen(page))];
    if (state !== PageState.Empty && idle + lent + frozen > 0) fail(`page ${page} is in the pool but is not empty`);
    if (state === PageState.Empty && idle + lent + frozen !== 1) fail(`empty page ${page} is not in the pool`);
    found.idlePages += idle;
    found.lentPages += lent;
    found.frozenPages += frozen;
  }

  function expectOn(page: Page, list: number): void {
    if (table.get(page, PageField.List) !== list) fail(`page ${page} is in the wrong bin or on the wrong list`);
    if (list === 0) return;
    const previous = table.get(page, PageField.Previous);
    const isLinked =
      previous === Paging.None
        ? words[list >>> 2] === page
        : table.get(previous, PageField.Next) === page && table.get(previous, PageField.List) === list;
    if (!isLinked) fail(`page ${page} has fallen off its list`);
  }

  function checkPlace(page: Page, state: PageState, used: number): void {
    const sizeClass = table.get(page, PageField.SizeClass);
    const slots = table.get(page, PageField.SlotCount);
    const allocationPage = words[(alloc.allocationCursorOf(sizeClass) >>> 2) + Cursor.Page];
    if (page === allocationPage && census.isFrozen(page)) fail(`page ${page} is frozen, but is being allocated on`);
    if (state === PageState.Empty) {
      if (used > 0) fail(`page ${page} is in the pool but holds old objects`);
      expectOn(page, 0);
    } else if (state === PageState.Reused) {
      expectOn(page, block.get(census.isFrozen(page) ? Alloc.FrozenList : Alloc.ReusedList));
    } else if (used === 0) {
      fail(`page ${page} holds nothing but was not returned to the pool`);
    } else if (state === PageState.Compacting) {
      expectOn(page, alloc.vacatingList());
    } else if (state === PageState.Evacuation) {
      const cursor = alloc.evacuationCursorOf(sizeClass) >>> 2;
      if (words[cursor + Cursor.Page] !== page) fail(`evacuation page ${page} is not that of its size class`);
      expectOn(page, 0);
    } else {
      const bin = Math.floor((used * Paging.Bins) / slots);
      expectOn(page, used === slots ? 0 : (alloc.binsOf(sizeClass) + bin * 4) | 0);
    }
  }

  const holes = new Int32Array(SLOT_BYTES.length);
  let used = 0;
  const count = (): number => used++;
  for (let page = core.firstPage; core.isMapped(page); page++) {
    const state = table.get(page, PageField.State);
    if (table.get(page, PageField.UnsettledSlots) !== 0) fail(`the account of page ${page} is not settled`);
    checkPool(page, state);
    if (state === PageState.Handles) found.handles += table.get(page, PageField.UsedSlots);
    if (state === PageState.List) found.listPages++;
    if (state === PageState.Handles || state === PageState.List) continue;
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
  if (holes.some((count, i) => count !== words[(alloc.classOf(i) >>> 2) + Class.Holes]))
    fail("the accounts have the wrong number of free slots");

  const { oldBytes, oldObjects, oldPages } = accounts;
  const [idlePages, lentPages, frozenPages, listPages] = [
    Pool.IdlePages,
    Pool.LentPages,
    Pool.FrozenPages,
    Pool.ListPages,
  ].map((field) => pool.get(field));
  const handles = roots.handles.count + roots.block.get(Root.ReleasedCount);
  const booked: typeof found = {
    oldBytes,
    oldObjects,
    oldPages,
    idlePages,
    lentPages,
    frozenPages,
    listPages,
    handles,
  };
  for (const total of Object.keys(found) as (keyof typeof found)[]) {
    if (found[total] !== booked[total]) fail(`${total} is ${found[total]}, but the accounts say ${booked[total]}`);
  }
}
