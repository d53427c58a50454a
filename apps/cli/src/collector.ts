import type { Collector, HeapFlags } from "@catalpa/commands";
import { type Heap, type HeapOptions, createHeap } from "@catalpa/gc";
import { showBytes } from "@catalpa/pages/internal";

export function heapOptions({ nursery, page, maxHeap, rc, roots, engine, verify, stress }: HeapFlags): HeapOptions {
  const sizes = { nurseryBytes: nursery, pageBytes: page, maxHeapBytes: maxHeap };
  return { ...sizes, rc, roots, engine, verify, stress } as HeapOptions;
}

export const catalpa: Collector<Heap> = {
  name: "catalpa",
  defaultMaxHeap: "1GiB",
  createHeap: (flags) => createHeap(heapOptions(flags)),
  describe: ({ settings }) =>
    [
      `${settings.engine} engine`,
      `${showBytes(settings.nurseryBytes)} nursery`,
      `${showBytes(settings.pageBytes)} pages`,
      `${settings.rc} release`,
      `${settings.roots} roots`,
      ...(settings.verify ? ["verified"] : []),
      ...(settings.stress > 0 ? [`stress ${settings.stress}`] : []),
    ].join(", "),
};
