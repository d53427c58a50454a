import { InvalidReferenceError, Space, allocate, tryAllocate } from "@catalpa/alloc";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Roots, StackOverflowError, conservativeRoots, createArena, preciseRoots } from "../src/index.js";
import { Root } from "../src/layout.js";

function setUp(count = 3) {
  const space = new Space({ maxHeapBytes: 2 ** 24 });
  const type = space.types.define({ name: "T", refs: 0, words: 2 });
  const refs = Array.from({ length: count }, () => {
    space.refill(type);
    return tryAllocate(space.words, type);
  });
  return { space, refs, roots: new Roots(space, { stackBytes: 4096 }) };
}

describe("the shadow stack", () => {
  it("refuses to overflow or underflow, and keeps what it holds", () => {
    const { stack } = setUp().roots;
    expect(() => stack.pop()).toThrow(RangeError);
    for (let i = 0; i < 1024; i++) expect(stack.push(i)).toBe(i);
    expect(() => stack.push(0)).toThrow(StackOverflowError);
    for (const slot of [-1, 0.5, 1024, NaN]) expect(() => stack.get(slot)).toThrow(/holds 1024 words/);
    expect(() => stack.set(1024, 0)).toThrow(RangeError);
    expect(() => stack.unwind(1025)).toThrow(RangeError);
    expect([stack.depth, stack.get(1023)]).toEqual([1024, 1023]);
  });

  it("unwinds a frame that throws", () => {
    const { stack } = setUp().roots;
    stack.push(1);
    expect(() => stack.frame(() => stack.get(stack.push(2) + 1))).toThrow(RangeError);
    expect(stack.depth).toBe(1);
  });
});

describe("scanning", () => {
  it("conservatively takes interior pointers and globals, once each and in order", () => {
    const { roots, refs } = setUp();
    for (const word of [refs[2] + 7, 42, -1, refs[2], refs[2] + 12]) roots.stack.push(word);
    roots.globals.define().set(refs[0]);
    expect([...roots.set.scan(conservativeRoots)]).toEqual([refs[0], refs[2]]);
  });

  it("precisely takes references and nulls, and reports any other word", () => {
    const { roots, refs } = setUp();
    for (const word of [refs[1], 0]) roots.stack.push(word);
    expect([...roots.set.scan(preciseRoots)]).toEqual([refs[1]]);
    roots.stack.push(refs[1] + 4);
    expect(() => roots.set.scan(preciseRoots)).toThrow(/With precise roots/);
  });

  it("reports only the difference between two root sets", () => {
    const stacks = fc.array(fc.array(fc.nat(399), { maxLength: 400, size: "max" }), { minLength: 3 });
    const property = fc.property(stacks, (stacks) => {
      const { roots, refs } = setUp(400);
      let before = [];
      for (const picks of [...stacks, stacks[0].slice(0, 20), []]) {
        roots.stack.unwind(0);
        for (const pick of picks) roots.stack.push(refs[pick]);
        roots.set.scan(conservativeRoots);
        const [added, removed] = [[], []];
        roots.set.diff(
          (ref) => added.push(ref),
          (ref) => removed.push(ref),
        );
        const now = refs.filter((_, i) => picks.includes(i));
        expect(added).toEqual(now.filter((ref) => !before.includes(ref)));
        expect(removed).toEqual(before.filter((ref) => !now.includes(ref)));
        before = now;
      }
    });
    fc.assert(property, { seed: 2, numRuns: 20 });
  });
});

describe("handles", () => {
  it("are shown to a collection only when they have changed", () => {
    const { roots, refs } = setUp();
    const { handles } = roots;
    const collect = () => {
      const seen = { traced: 0, dropped: [] };
      handles.traceChanged(() => seen.traced++);
      handles.dropReplaced((ref) => seen.dropped.push(ref));
      return seen;
    };
    const held = Array.from({ length: 5000 }, () => handles.create(refs[0]));
    expect(collect()).toEqual({ traced: 5000, dropped: [] });
    expect(collect()).toEqual({ traced: 0, dropped: [] });
    handles.set(held[9], refs[1]);
    expect(collect()).toEqual({ traced: 1, dropped: [refs[0]] });
    for (const handle of held) handles.release(handle);
    expect(roots.block.get(Root.ReleasedCount)).toBe(5000);
    expect(collect().dropped).toHaveLength(5000);
    expect([handles.count, roots.block.get(Root.HandlePages)]).toEqual([0, 0]);
  });

  it("refuse what is no handle or no reference", () => {
    const { roots, refs } = setUp();
    const handle = roots.handles.create(refs[0]);
    expect(() => roots.handles.set(handle, refs[0] + 4)).toThrow(InvalidReferenceError);
    expect(roots.handles.get(handle)).toBe(refs[0]);
    roots.handles.release(handle);
    for (const wrong of [handle, handle + 4, refs[0], 0, undefined, 1n]) {
      expect(() => roots.handles.release(wrong)).toThrow(InvalidReferenceError);
    }
  });
});

it("an arena allocates until it is full, and says so", () => {
  const arena = createArena(new Space({ maxHeapBytes: 2 ** 18 }));
  const type = arena.defineType({ name: "T", refs: 0, words: 100 });
  expect(allocate(arena, type)).not.toBe(allocate(arena, type));
  expect(() => Array.from({ length: 1000 }, () => allocate(arena, type))).toThrow(/full at 256 KiB/);
});
