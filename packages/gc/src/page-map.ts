import type { Space } from "@catalpa/alloc";
import { PageField, PageState } from "@catalpa/pages/layout";

/** The pages in use, in address order, as of the last collection. */
export interface PageMap {
  /** The size of the page's old objects, or 0 if it has none. */
  readonly slotBytes: Uint16Array;
  /** The share of its slots that they fill, from 0 to 1. */
  readonly utilization: Float64Array;
}

export function mapPages({ pages: { table, pool, core } }: Space): PageMap {
  const map = { slotBytes: new Uint16Array(pool.mappedPages), utilization: new Float64Array(pool.mappedPages) };
  for (let i = 0; i < pool.mappedPages; i++) {
    const page = core.firstPage + i;
    const used = table.get(page, PageField.UsedSlots);
    if (used === 0 || table.get(page, PageField.State) === PageState.Handles) continue;
    map.slotBytes[i] = table.get(page, PageField.SlotBytes);
    map.utilization[i] = used / table.get(page, PageField.SlotCount);
  }
  return map;
}
