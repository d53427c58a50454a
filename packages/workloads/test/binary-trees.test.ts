import { Space } from "@catalpa/alloc";
import { createArena } from "@catalpa/roots";
import { expect, it } from "vitest";
import { binaryTrees } from "../src/index.js";

const AT_DEPTH_10 = [
  "stretch tree of depth 11\t check: 4095",
  "1024\t trees of depth 4\t check: 31744",
  "256\t trees of depth 6\t check: 32512",
  "64\t trees of depth 8\t check: 32704",
  "16\t trees of depth 10\t check: 32752",
  "long lived tree of depth 10\t check: 2047",
];

it("prints the Benchmarks Game's lines in both forms, and allocates every node", () => {
  const space = new Space();
  for (const run of [(context) => binaryTrees.run(createArena(space), context), binaryTrees.runPlain]) {
    const lines = [];
    expect(run({ size: 10, print: (line) => lines.push(line) })).toBe("135854");
    expect(lines).toEqual(AT_DEPTH_10);
  }
  expect(space.nursery.allocatedBytes).toBe(135_854 * 12);
});

it("refuses a depth that cannot fit", () => {
  expect(() => binaryTrees.runPlain({ size: 27 })).toThrow(/size must be a whole number from 0 to 26/);
});
