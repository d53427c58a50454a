import { NULL, allocate } from "@catalpa/alloc";
import { i32, string, valuesOn } from "@catalpa/values";
import { SlicingHeap } from "./heap.js";

const ROWS = 50_000;
const heap = new SlicingHeap({ nurseryBytes: 2 ** 18, maxHeapBytes: 2 ** 25 });
const { weak } = heap.roots;
const { accounts } = heap.space;

const Box = heap.defineType({ name: "Box", refs: 0, words: 1 });
const forgotten = weak.create(allocate(heap, Box));

const store = valuesOn(heap).store(i32, string);
for (let id = 0; id < ROWS; id++) store.set(id, `row ${id}`.padEnd(100));
heap.collect();
const fullPages = accounts.oldPages;

// This leaves a few rows on every page. Only compaction can free those pages, and it gets its slices as other work allocates.
for (let id = 0; id < ROWS; id++) if (id % 8 !== 0) store.delete(id);
for (let i = 0; i < 2_000_000; i++) allocate(heap, Box);

console.log("collections run in slices:", heap.slices > 10 * heap.collections);
console.log("most pages have been freed:", accounts.oldPages < fullPages / 3);
console.log(
  "the rows are whole:",
  [...store].every(([id, row]) => row.trim() === `row ${id}`),
  store.size,
);
console.log("the weak handle is cleared:", weak.get(forgotten) === NULL && weak.takeDead() === forgotten);
