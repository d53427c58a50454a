import { HeapExhaustedError, InvalidReferenceError, LayoutError, NULL, allocate } from "@catalpa/alloc";
import fc from "fast-check";
import { expect, it } from "vitest";
import { createEpsilonHeap } from "../src/index.js";

it("packs objects of all types end to end, and says when it is full", () => {
  const heap = createEpsilonHeap({ maxHeapBytes: 2 ** 18 });
  const [large, empty] = [299, 0].map((words) => heap.defineType({ name: "A", refs: 0, words }));
  const first = allocate(heap, large);
  expect([allocate(heap, empty) - first, allocate(heap, large) - first]).toEqual([1200, 1204]);
  expect(() => {
    for (;;) allocate(heap, large);
  }).toThrow(
    new HeapExhaustedError(
      "The heap is full at 256 KiB, and epsilon never collects. Allow a larger heap, or run a smaller problem.",
    ),
  );
  allocate(heap, empty);
  expect(heap.stats()).toMatchObject({ allocatedBytes: 218 * 1200 + 8, collections: 0 });
  heap.defineType({ name: "Unused", refs: 1, words: 0 });
  expect(heap.census()).toEqual({ types: 2, objects: 220 });
});

it("allocates through 2 GiB to the end of 4 GiB without wrapping", () => {
  const heap = createEpsilonHeap();
  // Only the headers are touched, so a forged type of 1 MiB gets there in a few pages.
  const huge = { ...heap.defineType({ name: "A", refs: 0, words: 1 }), slotBytes: 2 ** 20 };
  const addresses = [];
  expect(() => {
    for (;;) addresses.push(allocate(heap, huge) >>> 0);
  }).toThrow(/full at 4 GiB/);
  expect(addresses).toEqual(Array.from({ length: 4094 }, (_, i) => addresses[0] + i * 2 ** 20));
});

it("keeps handles as a Map does", () => {
  const steps = fc.array(fc.tuple(fc.nat(3), fc.nat(), fc.integer()), { minLength: 1500, maxLength: 2000 });
  const { handles } = createEpsilonHeap();
  const model = new Map();
  for (const [kind, pick, word] of fc.sample(steps, { seed: 1, numRuns: 3 }).flat()) {
    const [handle, ref] = [[...model.keys()][pick % model.size], word & ~3] as any;
    if (kind < 2 || model.size === 0) {
      const made = handles.create(ref);
      expect(made !== 0 && !model.has(made)).toBe(true);
      model.set(made, ref);
    } else if (kind === 2) {
      handles.set(handle, ref);
      model.set(handle, ref);
    } else {
      handles.release(handle);
      model.delete(handle);
      expect(() => handles.get(handle)).toThrow(InvalidReferenceError);
    }
  }
  expect([handles.count, [...model.keys()].map((handle) => handles.get(handle))]).toEqual([
    model.size,
    [...model.values()],
  ]);
});

it("refuses wrong options and layouts", () => {
  expect(() => createEpsilonHeap({ nurseryBytes: 1 } as any)).toThrow(/not an option/);
  expect(() => createEpsilonHeap({ maxHeapBytes: 1 })).toThrow(/maxHeapBytes must be/);
  expect(() => createEpsilonHeap().defineType({ name: "A", refs: 512, words: 0 })).toThrow(LayoutError);
  expect(createEpsilonHeap().defineGlobal().get()).toBe(NULL);
});
