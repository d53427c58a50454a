import { createHash } from "node:crypto";
import { createHeap } from "@catalpa/gc";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { runRandomProgram } from "./graph-model.js";
import { COMBINATIONS, ENGINES, GiB, KiB, MiB, PACINGS, sized } from "../../../tooling/test/heaps.js";

const SMALL = { nurseryBytes: 64 * KiB, maxHeapBytes: 16 * MiB, verify: true };
const MODES = [{}, { stress: 20 }, { sliceBytes: 8 }, { stress: 60, sliceBytes: 100 }];
const STEPS = sized(1000, 4000);
const seeds = fc.noShrink(fc.nat());
const pageSizes = fc.constantFrom(2 * KiB, 8 * KiB, 16 * KiB, 64 * KiB);

describe.each(COMBINATIONS)("random graphs on $engine, $rc, $roots", (combination) => {
  it("match the model under stress", () => {
    const property = fc.property(seeds, pageSizes, fc.constantFrom(1, 3, 50), (seed, pageBytes, stress) =>
      runRandomProgram(createHeap({ ...SMALL, ...combination, pageBytes, stress }), seed, 600),
    );
    fc.assert(property, { seed: 3 + COMBINATIONS.indexOf(combination), numRuns: sized(1, 12) });
  });

  it("match the model under stress with the smallest slices", () => {
    const property = fc.property(seeds, pageSizes, fc.constantFrom(2, 40, 150), (seed, pageBytes, stress) =>
      runRandomProgram(createHeap({ ...SMALL, ...combination, pageBytes, stress, sliceBytes: 8 }), seed, 600),
    );
    fc.assert(property, { seed: 90 + COMBINATIONS.indexOf(combination), numRuns: sized(1, 10) });
  });

  it.each(PACINGS)("match the model on the fast path with %j", (pacing) => {
    const property = fc.property(seeds, pageSizes, (seed, pageBytes) =>
      runRandomProgram(createHeap({ ...SMALL, ...combination, ...pacing, pageBytes }), seed, 6000),
    );
    fc.assert(property, { seed: 4, numRuns: sized(1, 4) });
  });
});

it("matches the model on a resizable backing", () => {
  for (const mode of MODES) runRandomProgram(createHeap({ ...SMALL, backing: "resizable", ...mode }), 5, STEPS);
});

describe.each(ENGINES)("high addresses on %s", (engine) => {
  it("matches the model across 2 GiB", () => {
    const options = { ...SMALL, engine, pageBytes: 2 * KiB };
    const firstAddress = (baseAddress) => {
      const heap = createHeap({ ...options, baseAddress });
      const type = heap.defineType({ name: "T", refs: 0, words: 0 });
      heap.refill(type);
      return heap.words[type.cursor] >>> 0;
    };
    const baseAddress = 2 * GiB - firstAddress(0) - 32 * KiB;
    expect(2 * GiB - firstAddress(baseAddress)).toBeGreaterThan(0);
    expect(2 * GiB - firstAddress(baseAddress)).toBeLessThan(48 * KiB);
    for (const mode of MODES) runRandomProgram(createHeap({ ...options, baseAddress, ...mode }), 6, STEPS);
  });

  it("matches the model wherever 2 GiB falls among its tables", () => {
    // The small tables come first, and the large ones after them.
    for (let below = 4 * KiB; below < 3 * MiB; below += below < 32 * KiB ? 4 * KiB : sized(500, 4) * KiB) {
      const options = { ...SMALL, engine, baseAddress: 2 * GiB - below, stress: 5, sliceBytes: 64 };
      runRandomProgram(createHeap(options), below, 200);
    }
  });

  it("matches the model just below 4 GiB", () => {
    for (const mode of MODES) {
      runRandomProgram(createHeap({ ...SMALL, engine, baseAddress: 4 * GiB - 6 * MiB, ...mode }), 7, STEPS);
    }
  });
});

it.each([...PACINGS, { sliceBytes: 700 }])(
  "leaves the same bytes and statistics with either engine and %j",
  (pacing) => {
    const history = (engine, seed, options) => {
      const heap = createHeap({ ...SMALL, ...options, ...pacing, engine, verify: false });
      const type = heap.defineType({ name: "First", refs: 0, words: 0 });
      heap.refill(type);
      const firstPage = heap.words[type.cursor] & -options.pageBytes;
      const states = [];
      runRandomProgram(heap, seed, 5000, () => {
        const { liveBytes, fragmentedBytes, pauses, heapBytes } = heap.stats();
        const pages = new Uint8Array(heap.words.buffer, firstPage, heapBytes);
        states.push([createHash("md5").update(pages).digest("hex"), liveBytes, fragmentedBytes, pauses]);
      });
      return states;
    };
    const property = fc.property(seeds, pageSizes, fc.constantFrom(0, 0, 40), (seed, pageBytes, stress) => {
      const states = history("wasm", seed, { pageBytes, stress });
      expect(states.length).toBeGreaterThan(10);
      expect(history("ts", seed, { pageBytes, stress })).toEqual(states);
    });
    fc.assert(property, { seed: 8, numRuns: sized(2, 8) });
  },
);
