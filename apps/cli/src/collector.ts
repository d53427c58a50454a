import type { Collector, HeapFlags } from "@catalpa/commands";
import { type Heap, type HeapOptions, createHeap } from "@catalpa/gc";
import { showBytes } from "@catalpa/pages/checks";
import { strategiesOf } from "./strategies.js";

export function heapOptions(flags: HeapFlags): HeapOptions {
  const { nursery, slice, page, maxHeap, pacing, engine, verify, stress } = flags;
  const sizes = { nurseryBytes: nursery, sliceBytes: slice, pageBytes: page, maxHeapBytes: maxHeap };
  return { ...sizes, ...strategiesOf(flags), pacing, engine, verify, stress } as HeapOptions;
}

export const catalpa: Collector<Heap> = {
  name: "catalpa",
  defaultMaxHeap: "1GiB",
  createHeap: (flags) => createHeap(heapOptions(flags)),
  describe: ({ settings }) =>
    [
      `${settings.engine} engine`,
      settings.sliceBytes ? `${showBytes(settings.sliceBytes)} slices` : "whole collections",
      `${showBytes(settings.nurseryBytes)} nursery`,
      `${showBytes(settings.pageBytes)} pages`,
      `${settings.rc} release`,
      `${settings.roots} roots`,
      ...(settings.verify ? ["verified"] : []),
      ...(settings.stress > 0 ? [`stress ${settings.stress}`] : []),
    ].join(", "),
};
