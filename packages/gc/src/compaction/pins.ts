import type { Ref } from "@catalpa/alloc";
import { Header } from "@catalpa/alloc/layout";
import { Paging } from "@catalpa/pages/layout";
import { RefList } from "@catalpa/roots/internal";
import type { Layers } from "../layers.js";

/**
 * A 1 for each mapped page, from the first, that has an object which must not move: a root of the last collection, or any
 * part of a value that other threads may be reading, or that is being saved. Moving the page's other objects would free nothing.
 */
export function findPinnedPages(layers: Layers): Uint8Array {
  const { table, pool } = layers.space.pages;
  const pinned = new Uint8Array(pool.mappedPages);
  const pin = (ref: Ref): void => void (pinned[table.pageOf(ref) - table.firstPage] = 1);
  const roots = layers.roots.set.last;
  for (let i = 0; i < roots.length; i++) pin(roots.at(i));
  for (const source of layers.roots.set.sources) (source.forEachPinned ?? source.forEachHeld).call(source, pin);
  if (layers.leases.pinsAny) visitLeased(layers, pin);
  return pinned;
}

function visitLeased({ space, leases }: Layers, visit: (ref: Ref) => void): void {
  const { words, types, slots } = space;
  const { table, pool } = space.pages;
  const seen = new Int32Array(pool.mappedPages << table.bitmapShift);
  const pending = new RefList();
  const reach = (ref: Ref): void => {
    if (!space.isOnHeap(ref)) return;
    const page = table.pageOf(ref);
    const slot = slots.numberOf(page, ref);
    const word = ((page - table.firstPage) << table.bitmapShift) + (slot >>> Paging.BitmapWordShift);
    if (seen[word] & (1 << slot)) return;
    seen[word] |= 1 << slot;
    visit(ref);
    pending.push(ref);
  };
  leases.forEachRoot(reach);
  while (pending.length > 0) {
    const object = pending.at(--pending.length) >>> 2;
    for (let field = object + Header.Words, last = object + types.refsOf(words[object]); field <= last; field++) {
      reach(words[field] as Ref);
    }
  }
}
