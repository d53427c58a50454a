import { KiB, MiB } from "@catalpa/pages/checks";
import { describe, expect, it } from "vitest";
import { LayoutError, Space, tryAllocate } from "../src/index.js";
import { Header } from "../src/layout.js";
import { MAX_FIELD_WORDS, MAX_TYPES } from "../src/type-table.js";

function allocate(space, type) {
  space.refill(type);
  return tryAllocate(space.words, type);
}

describe("the type table", () => {
  it("gives every size a slot that holds it and wastes at most an eighth", () => {
    const { types } = new Space();
    for (let words = 1; words <= MAX_FIELD_WORDS; words++) {
      const { slotBytes } = types.define({ name: "T", refs: 0, words });
      expect(slotBytes).toBeGreaterThanOrEqual(4 + words * 4);
      expect(slotBytes).toBeLessThanOrEqual((4 + words * 4) * (words < 64 ? 1 : 1.125));
    }
  });

  it.each([-1, 0.5, NaN, Infinity, 512, 2 ** 32, "1", undefined])("refuses %s references or words", (count) => {
    const { types } = new Space();
    expect(() => types.define({ name: "T", refs: count, words: 0 })).toThrow(/"T": refs .* from 0 to 511/);
    expect(() => types.define({ name: "T", refs: 0, words: count })).toThrow(/"T": words .* from 0 to 511/);
    expect(types.count).toBe(0);
  });

  it("states its limits", () => {
    const { types } = new Space();
    expect(() => types.define({ name: "T", refs: 256, words: 256 })).toThrow(/together must be from 0 to 511/);
    expect(() => types.define({ refs: 0, words: 0 })).toThrow(LayoutError);
    for (let i = 0; i < MAX_TYPES; i++) types.define({ name: `T${i}`, refs: 1, words: 0 });
    expect(() => types.define({ name: "T", refs: 0, words: 0 })).toThrow(/from 0 to 8191 types/);
  });

  it("refuses a type of another space", () => {
    const [one, other] = [new Space(), new Space()].map((space) => space.types);
    one.define({ name: "T", refs: 0, words: 0 });
    expect(() => one.numberOf(other.define({ name: "T", refs: 0, words: 0 }))).toThrow(/another heap/);
  });
});

describe("the nursery", () => {
  it("bumps through a page, in slots of a header and the fields", () => {
    const space = new Space();
    const pair = space.types.define({ name: "Pair", refs: 2, words: 0 });
    expect(tryAllocate(space.words, pair)).toBe(0);
    const first = allocate(space, pair);
    expect(tryAllocate(space.words, pair)).toBe(first + 12);
    expect(space.nursery.allocatedBytes).toBe(24);
  });

  it("is full after its bytes, however many size classes share them", () => {
    const space = new Space({ nurseryBytes: MiB });
    const types = Array.from({ length: 60 }, (_, words) => space.types.define({ name: "T", refs: 0, words }));
    for (let i = 0; !space.nursery.isFull; i++) allocate(space, types[i % 60]);
    expect(space.nursery.allocatedBytes / MiB).toBeCloseTo(1, 1);
  });

  it("says when there is no slot left", () => {
    const space = new Space({ maxHeapBytes: 256 * KiB });
    const type = space.types.define({ name: "T", refs: 0, words: 255 });
    let count = 0;
    while (allocate(space, type) !== 0) count++;
    expect(count).toBeGreaterThan(160);
    expect(count).toBeLessThan(256);
  });
});

it("finds an object from any address inside it, and from no other", () => {
  const space = new Space();
  const type = space.types.define({ name: "T", refs: 0, words: 2 });
  const ref = allocate(space, type);
  const found = [-1, 0, 1, 11, 12, 4000].map((offset) => space.objectAt(ref + offset));
  expect(found).toEqual([0, ref, ref, ref, 0, 0]);
  space.nursery.reset();
  expect(space.objectAt(ref)).toBe(0);
});

it("keeps counts exact far beyond the header, for several objects of a page", () => {
  const space = new Space();
  const type = space.types.define({ name: "T", refs: 0, words: 1 });
  const refs = [0, 1, 2].map(() => allocate(space, type));
  for (const ref of refs) space.words[ref >>> 2] |= Header.Old;
  for (const order of [
    [1, 0, 2],
    [2, 1, 0],
  ]) {
    for (const ref of refs) for (let i = 0; i < 200_000; i++) space.counts.increment(ref);
    for (const ref of order.map((i) => refs[i])) {
      expect(space.counts.of(ref)).toBe(200_000);
      let decrements = 1;
      while (!space.counts.decrement(ref)) decrements++;
      expect(decrements).toBe(200_000);
      expect(space.words[ref >>> 2]).toBe(type.header | Header.Old);
    }
  }
});
