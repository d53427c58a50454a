import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { allocate, verifyLayers } from "@catalpa/gc";
import { i32, list, string, valuesOn } from "@catalpa/values";
import { expect, it } from "vitest";
import { randomFrom } from "../../../tooling/test/fuzz.js";
import { SlicingHeap } from "../dist/heap.js";

it("prints what its README says", () => {
  const output = execFileSync(process.execPath, ["examples/slicing-collector/dist/main.js"], { encoding: "utf8" });
  expect(readFileSync("examples/slicing-collector/README.md", "utf8")).toContain(`\`\`\`\n${output}\`\`\``);
});

it.each([256, 4096])(
  "with slices of %i bytes, a store agrees with a Map, and the verifier passes between them",
  (sliceBytes) => {
    const heap = new SlicingHeap(
      { nurseryBytes: 2 ** 16, maxHeapBytes: 2 ** 24, stress: sliceBytes < 1000 },
      sliceBytes,
    );
    const [store, model, random] = [valuesOn(heap).store(i32, list(string)), new Map(), randomFrom(1)];
    for (let step = 0; step < 30_000; step++) {
      const [key, value] = [random(2000), ["x".repeat(random(step % 5000 < 2500 ? 1500 : 20))]];
      if (random(3) === 0) expect(store.delete(key)).toBe(model.delete(key));
      else store.set(key, model.set(key, value).get(key));
      if (step % 499 === 0) verifyLayers(heap);
    }
    expect([new Map(store), heap.compactor.copiedBytes > 0]).toEqual([model, true]);
    store.release();
    heap.collect();
    expect(heap.space.accounts.oldObjects).toBe(0);
  },
);

it("a weak handle gives its object for as long as a root has it", () => {
  const heap = new SlicingHeap();
  const [{ weak }, Box] = [heap.roots, heap.defineType({ name: "Box", refs: 0, words: 1 })];
  const ref = heap.stack.get(heap.stack.push(allocate(heap, Box)));
  const handle = weak.create(ref);
  const after = () => (
    [1, 2, 3].forEach(() => heap.collect()),
    verifyLayers(heap),
    [weak.get(handle), weak.takeDead()]
  );
  expect([after(), (heap.stack.pop(), after())]).toEqual([
    [ref, 0],
    [0, handle],
  ]);
  weak.release(handle);
  expect(() => weak.get(handle)).toThrow("has been released");
});
