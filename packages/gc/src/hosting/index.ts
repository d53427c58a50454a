import { show } from "@catalpa/pages/checks";
import type { Heap } from "../heap.js";
import type { Hosting } from "./hosting.js";

export type { RootChanges, RootSource } from "@catalpa/roots";
export type { Hosting };

export function hostingOf(heap: Heap): Hosting {
  const hosting = heap?.hosting;
  if (!hosting) throw new TypeError(`Expected a heap that createHeap has made, but got ${show(heap)}.`);
  return hosting;
}
