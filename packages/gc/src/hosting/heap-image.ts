import type { DeadQueue } from "@catalpa/rc";
import { Collector } from "../collector.js";
import { Gc } from "../layout.js";
import type { HeapOptions } from "../options.js";
import { type GuestMemory, placementFor, watchGuest } from "./guest-memory.js";

/** A new heap with no hooks and no types, for a linker to put into a guest. */
export interface HeapImage {
  /** What the cores import as constants, by name. */
  readonly constants: Readonly<Record<string, number>>;
  /** The memory from address 0 to the end of the tables, and of any pages that their lists have taken. */
  readonly words: Int32Array;
  /** The most memory that the heap can come to use, from address 0. */
  readonly maximumBytes: number;
  readonly maxHeapBytes: number;
}

export function heapImageFor(options: HeapOptions, memory: GuestMemory): HeapImage {
  const all = { maxHeapBytes: 2 ** 30, ...options, engine: "ts", backing: "wasm" } as const;
  const collector = new Collector(all, placementFor(memory), false);
  const { space, roots, tracer, queue, block, address } = collector;
  const { pages, words } = space;
  watchGuest(collector, memory);
  block.set(Gc.Hooks, 0);
  const parts = [pages.core, space.core, roots.core, tracer.imports, (queue as DeadQueue).imports];
  return {
    constants: Object.assign({ gcBlock: address }, ...parts),
    words: words.subarray(0, ((pages.core.firstPage + pages.pool.mappedPages) * pages.table.pageBytes) / 4),
    maximumBytes: words.byteLength,
    maxHeapBytes: pages.maxHeapBytes,
  };
}
