// The paper's five theorems, on counted work.

import { i32, string } from "@catalpa/gc";
import { describe, expect, it } from "vitest";
import { KiB, MiB, sized } from "../../../../tooling/test/heaps.js";
import { countingHeap, mostSteps, pausesBeside, stepsPerByte } from "./counting.js";

const NURSERY = 64 * KiB;
const STACK_DEPTH = sized(6000, 20_000);
const HUGE = sized(7, 32) * NURSERY;
/** The smallest objects cost the most: they are traced, and one and a half times as many are released. */
const STEPS_PER_NURSERY_BYTE = 6;
/** A release budget that is all spent on dropping handles costs a little more. */
const STEPS_WITH_HANDLES = 8;
const STEPS_PER_ROOT = 60;
/** A flip marks and evacuates a slice's worth of the smallest objects, and scans the stack. */
const SLICE = 4 * KiB;
const STEPS_PER_SLICE_BYTE = 5;
const STEPS_PER_SCANNED_WORD = 16;

const dying = (deadSize, bornSize, refs = 1) =>
  function ({ stack, chain }) {
    const slot = stack.push(chain(HUGE, deadSize, refs));
    stack.set(slot, 0);
    stack.set(slot, chain(HUGE, bornSize, refs));
  };

const ATTACKS = {
  "100% survival": ({ stack, chain }) => stack.push(chain(HUGE, 2)),
  "100% survival, while as much dies": ({ stack, chain }) => {
    const slot = stack.push(0);
    for (let i = 0; i < 10; i++) stack.set(slot, chain(2 * NURSERY, 32));
  },
  "a huge heap dropped at once": ({ chain, churn }) => (chain(HUGE, 2), churn(HUGE)),
  "small objects dying as small ones are born": dying(2, 2),
  "small objects dying as large ones are born": dying(2, 512),
  "large objects dying as small ones are born": dying(512, 2),
  "wide nodes": dying(512, 512, 511),
  "a shift of size classes": ({ chain }) =>
    [2, 3, 5, 9, 17, 33, 64, 128, 256, 512].forEach((size) => chain(HUGE / 4, size)),
  "many handles made, set and released at once": ({ heap, stack, make, churn }) => {
    const { handles } = heap;
    const object = stack.get(stack.push(make(0, 2)));
    const held = Array.from({ length: sized(12_000, 100_000) }, () => handles.create(object));
    for (const handle of held) handles.set(handle, make(0, 2));
    for (const handle of held) handles.release(handle);
    churn(HUGE / 2);
    expect(heap.stats()).toMatchObject({ liveObjects: 1, releasePending: false });
    return { handleBytes: held.length * 8 };
  },
  "a store that is written in place": ({ heap, churn }) => {
    const store = heap.store(i32, string);
    for (let i = 0; i < 6000; i++) store.set(i % 2000, "x".repeat(i % 3 === 0 ? 8 : 40));
    // Deletions allocate next to nothing, so here it is the log that brings the collections on.
    for (let i = 0; i < 2000; i++) store.delete(i);
    churn(4 * NURSERY);
    expect(heap.stats().liveObjects).toBeLessThan(100);
  },
  "a store whose values drift in size": ({ heap, churn }) => {
    const store = heap.store(i32, string);
    for (let length = 200; length < 900; length += 60) {
      for (let i = 0; i < 400; i++) store.set(400 * length + i, "x".repeat(length));
      for (let i = 0; i < 400; i++) if (i % 10) store.delete(400 * length + i);
    }
    churn(NURSERY);
  },
  "a deep stack": ({ stack, make, churn }) => {
    for (let i = 0; i < STACK_DEPTH; i++) stack.push(make(0, 4));
    churn(4 * NURSERY);
    stack.unwind(0);
    churn(4 * NURSERY);
  },
};

const PACINGS = [{ pacing: "none" }, { sliceBytes: SLICE }];

function play(attack, options) {
  const run = countingHeap({ nurseryBytes: NURSERY, knowsLive: true, ...options });
  return { ...run, ...ATTACKS[attack](run), sliceBytes: options.sliceBytes };
}

function expectFixedWork(options) {
  const [small, large] = [256 * KiB, sized(1, 24) * MiB].map((bytes) => pausesBeside(bytes, NURSERY, options));
  expect(stepsPerByte(large) / stepsPerByte(small), "the work for each byte").toBeCloseTo(1, 1);
  expect(mostSteps(large) / mostSteps(small), "the worst pause").toBeCloseTo(1, 1);
}

function expectBoundedPauses({ pauses, sliceBytes, handleBytes }) {
  const boundOf = ({ kind, depth }, i) =>
    sliceBytes
      ? STEPS_PER_SLICE_BYTE * SLICE + (kind === "slice" ? 0 : STEPS_PER_SCANNED_WORD * depth)
      : (handleBytes ? STEPS_WITH_HANDLES : STEPS_PER_NURSERY_BYTE) * NURSERY +
        STEPS_PER_ROOT * Math.max(depth, pauses[i - 1]?.depth ?? 0);
  expect(pauses.filter(({ steps }) => steps > 0).length).toBeGreaterThan(5);
  expect(
    pauses.filter((pause, i) => pause.steps > boundOf(pause, i)),
    "the long pauses",
  ).toEqual([]);
}

/** Where nothing dies, the old space must hold exactly what is reachable. */
function expectEffectiveCollections({ collections }) {
  const isEffective = ({ liveBytes, reachableBytes, releasedBytes, allocatedBytes }) =>
    liveBytes === reachableBytes || (liveBytes > reachableBytes && releasedBytes >= 1.5 * allocatedBytes);
  expect(collections.length).toBeGreaterThan(4);
  expect(
    collections.filter((one) => !isEffective(one)),
    "the collections that fell behind",
  ).toEqual([]);
}

function expectConstantOverhead({ heap, collections, handleBytes = 0 }) {
  const liveBytes = Math.max(...collections.map(({ reachableBytes }) => reachableBytes)) + handleBytes;
  expect(heap.stats().peakHeapBytes - 1.03 * liveBytes, "the overhead").toBeLessThan(2 * NURSERY + 512 * KiB);
}

function expectOnlyTheFringe(options) {
  const { heap, stack, words, meter, make, chain } = countingHeap({ nurseryBytes: NURSERY, ...options });
  const members = (list) => (list === 0 ? [] : [list, ...members(words[(list >>> 2) + 1])]);
  const keptSlot = stack.push(chain(16 * KiB, 4));
  heap.collect();
  const kept = members(stack.get(keptSlot));
  stack.push(chain(KiB, 4, 1, kept[700]));
  heap.collect();
  stack.pop();
  stack.push(make(make(kept[300], 4), 4));

  meter.touched = new Set();
  heap.collect();
  const touched = kept.flatMap((ref, i) =>
    [0, 1, 2, 3].filter((word) => meter.touched.has((ref >>> 2) + word)).map((word) => `${i}.${word}`),
  );
  expect(touched, "the old words that were touched").toEqual(["0.0", "300.0", "700.0"]);
  expect(heap.stats().liveObjects).toBe(kept.length + 2);
}

describe.each(PACINGS.flatMap((pacing) => Object.keys(ATTACKS).map((attack) => [attack, pacing])))(
  "under %s with %j",
  (attack, pacing) => {
    let run;
    const played = () => (run ??= play(attack, pacing));
    it("2: each pause is bounded by the slice, or else the nursery, and by the stack", () =>
      expectBoundedPauses(played()));
    it("3: each collection frees all garbage, or 1.5 × what was allocated", () => expectEffectiveCollections(played()));
    it("4: the heap stays within a constant of what is reachable, and its page table", () =>
      expectConstantOverhead(played()));
  },
);

it("1 and 2: neither the work for each byte nor the worst pause grows with the live heap", () => expectFixedWork({}));

it("5: of the old space, a collection touches only the headers on the fringe, and what it frees", () =>
  expectOnlyTheFringe({}));

describe("a theorem's own test fails when it is broken:", () => {
  const strategy = (budgetOf) => ({
    rc: { name: "broken", release: (queue, cycle) => queue.releaseLater(budgetOf(cycle)) },
  });
  /** As a tracing collector would, it walks the old chain at the bottom of the stack. */
  const TRACING = {
    atFlip({ stack, words }) {
      for (let ref = stack.depth > 0 ? stack.get(0) : 0; ref !== 0;) ref = words[(ref >>> 2) + 1];
    },
  };

  it("1, by walking the live data at each collection", () => {
    const everyWord = ({ words, stack }) => {
      for (let ref = stack.depth > 0 ? stack.get(0) : 0; ref !== 0; ref = words[(ref >>> 2) + 1]) {
        for (let word = 2; word < 512; word += 16) void words[(ref >>> 2) + word];
      }
    };
    expect(() => expectFixedWork({ atFlip: everyWord })).toThrow(/^the work for each byte/);
  });

  it.each(PACINGS)("2, by freeing all garbage at once, with %j", (pacing) => {
    const run = play("a huge heap dropped at once", { ...pacing, rc: "eager" });
    expect(() => expectBoundedPauses(run)).toThrow(/^the long pauses/);
  });

  it.each(PACINGS)("3, by a budget that is nothing when all of the nursery survives, with %j", (pacing) => {
    const broken = strategy(({ allocatedBytes, survivedBytes }) => 1.5 * (allocatedBytes - survivedBytes));
    const run = play("100% survival, while as much dies", { ...pacing, ...broken });
    expect(() => expectEffectiveCollections(run)).toThrow(/^the collections that fell behind/);
  });

  it.each(PACINGS)("4, by never freeing, with %j", (pacing) => {
    const run = play("100% survival, while as much dies", { ...pacing, ...strategy(() => 0) });
    expect(() => expectConstantOverhead(run)).toThrow(/^the overhead/);
  });

  it("5, by reading past the fringe", () => {
    expect(() => expectOnlyTheFringe(TRACING)).toThrow(/^the old words that were touched/);
  });
});

it("1: an object costs the same however long it lives", () => {
  const costOfLiving = (collections) => {
    const stepsWith = (bytes) => {
      const { heap, pauses, chain, churn } = countingHeap({ nurseryBytes: NURSERY });
      const held = heap.handles.create(chain(bytes, 4));
      heap.collect();
      churn(collections * NURSERY);
      heap.handles.release(held);
      heap.collectAll();
      return pauses.reduce((sum, { steps }) => sum + steps, 0);
    };
    return stepsWith(4 * NURSERY) - stepsWith(16);
  };
  expect(costOfLiving(sized(12, 100)) / costOfLiving(1)).toBeCloseTo(1, 1);
});

it("2: handles at rest add nothing to a pause", () => {
  const [few, many] = [1, sized(20_000, 1_000_000)].map((count) => {
    const { heap, pauses, make, churn } = countingHeap({ nurseryBytes: NURSERY });
    const object = heap.handles.create(make(0, 2));
    heap.collect();
    const ref = heap.handles.get(object);
    for (let i = 0; i < count; i++) heap.handles.create(ref);
    heap.collect();
    pauses.length = 0;
    churn(4 * NURSERY);
    return mostSteps(pauses);
  });
  expect(many / few).toBeCloseTo(1, 1);
});

it("4: handles that come and go with no allocation do not pile up", () => {
  const { heap, stack, make } = countingHeap({ nurseryBytes: NURSERY });
  const object = stack.get(stack.push(make(0, 2)));
  const heapBytesAfter = (rounds) => {
    for (let round = 0; round < rounds; round++)
      Array.from({ length: sized(4000, 10_000) }, () => heap.handles.create(object)).forEach((one) =>
        heap.handles.release(one),
      );
    return heap.stats().peakHeapBytes;
  };
  const early = heapBytesAfter(4);
  expect(heapBytesAfter(sized(6, 12))).toBeLessThan(early + 32 * KiB);
});

it("4: until it is compacted, one raw object of 8 bytes can hold a page, whose size class can still use the rest", () => {
  const { heap, stack, make, chain } = countingHeap({ nurseryBytes: NURSERY });
  const objects = Array.from({ length: sized(16, 64) * KiB }, () => heap.handles.create(make(0, 2)));
  heap.collect();
  const pages = new Set();
  for (const handle of objects) {
    const page = heap.handles.get(handle) >>> 13;
    if (pages.has(page)) heap.handles.release(handle);
    pages.add(page);
  }
  heap.collectAll();
  const { liveBytes, fragmentedBytes } = heap.stats();
  expect((liveBytes + fragmentedBytes) / liveBytes).toBe(1024);
  stack.push(chain(fragmentedBytes, 2));
  heap.collect();
  expect(heap.stats().fragmentation).toBeLessThan(0.2);
});
