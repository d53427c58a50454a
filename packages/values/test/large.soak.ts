// Too long for `npm test`. Run it with `npm run soak`.

import * as c from "@catalpa/gc";
import { expect, it } from "vitest";
import { GiB, KiB, MiB, expectLive } from "../../../tooling/test/heaps.js";
import { ELEMENTS, runListModel, runMapModel, runRopeModel } from "./models.js";
import { STORES, runStoreModel } from "./store-model.js";

it("a store holds more entries than a Map can, and verifies", () => {
  const heap = c.createHeap({ maxHeapBytes: 2 * GiB });
  const store = heap.store(c.i32, c.i32);
  const size = 2 ** 24 + 1000;
  for (let i = 0; i < size; i++) store.set(i, ~i);
  heap.verify();
  let right = 0;
  for (const [key, value] of store) right += Number(value === ~key);
  expect([store.size, right, store.get(size - 1)]).toEqual([size, size, -size]);
  store.release();
  expectLive(heap, 0);
});

it("five million versions and a million snapshots in one loop fit in 2 MiB", () => {
  const heap = c.createHeap({ maxHeapBytes: 2 * MiB });
  using cell = heap.cell(c.list(c.i32), Array(1000).fill(0));
  using store = heap.store(c.i32, c.i32);
  for (let i = 0; i < 5e6; i++) cell.update((list) => list.set(i % 1000, i));
  for (let i = 0; i < 1e6; i++) {
    using before = store.snapshot();
    if (store.set(i % 1000, i).get(i % 1000) === before.get(i % 1000)) throw new Error("A snapshot has changed.");
  }
  expect([cell.toPlain()[999], store.get(999)]).toEqual([5e6 - 1, 1e6 - 1]);
  expect(process.memoryUsage().heapUsed).toBeLessThan(200 * MiB);
});

it.each(Object.keys(ELEMENTS).map((element, seed) => [element, seed]))(
  "large collections of %s match their models",
  (element, seed) => {
    const heap = () => c.createHeap({ roots: "precise", pageBytes: 2 * KiB, stress: 11 + seed * 50 });
    runListModel(heap(), seed, 800, element, 50_000);
    runRopeModel(heap(), seed, 1500, seed % 2 ? "bytes" : "text", 1_500_000);
    runMapModel(heap(), seed, 150, ["sortedMap", "map", "set"][seed % 3], element, 4000);
    for (const kind of Object.keys(STORES)) runStoreModel(heap(), seed, 10_000, 2000, kind);
  },
);
