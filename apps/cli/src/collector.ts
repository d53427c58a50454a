import type { Collector } from "@catalpa/commands";
import { type Heap, type HeapOptions, createHeap } from "@catalpa/gc";
import { showBytes } from "@catalpa/pages";

export const catalpa: Collector<Heap> = {
  name: "catalpa",
  defaultMaxHeap: "1GiB",
  createHeap({ nursery, page, maxHeap, rc, roots, engine, verify, stress }) {
    const sizes = { nurseryBytes: nursery, pageBytes: page, maxHeapBytes: maxHeap };
    return createHeap({ ...sizes, rc, roots, engine, verify, stress } as HeapOptions);
  },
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
