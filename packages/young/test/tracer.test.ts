import { Space, tryAllocate } from "@catalpa/alloc";
import { describe, expect, it } from "vitest";
import { Tracer } from "../src/index.js";

describe.each(["wasm", "ts"])("the %s tracer", (engine) => {
  function setUp() {
    const space = new Space({ maxHeapBytes: 2 ** 26, nurseryBytes: 2 ** 20 });
    const type = space.types.define({ name: "Node", refs: 2, words: 1 });
    const node = (left, right, value) => {
      space.refill(type);
      const ref = tryAllocate(space.words, type);
      space.words.set([left, right, value], (ref >>> 2) + 1);
      return ref;
    };
    const fields = (ref) => [...space.words.subarray((ref >>> 2) + 1, (ref >>> 2) + 4)];
    const tracer = new Tracer(space, engine);
    const collect = (pinned, movable) => {
      tracer.trace(pinned, movable);
      return tracer.sweep();
    };
    return { space, node, fields, collect };
  }

  it("promotes a root in place, evacuates a shared child once, and frees the rest", () => {
    const { space, node, fields, collect } = setUp();
    const [garbage, child] = [node(0, 0, 1), node(0, 0, 2)];
    const root = node(child, child, child);
    expect(collect([root])).toBe(32);
    const [left, right, scalar] = fields(root);
    expect(left).not.toBe(child);
    expect([right, scalar, fields(left), space.counts.of(left)]).toEqual([left, child, [0, 0, 2], 2]);
    expect([garbage, child, root].map((ref) => space.objectAt(ref))).toEqual([0, 0, root]);
  });

  it("counts an old object and never looks inside it", () => {
    const { space, node, collect } = setUp();
    const old = node(0, 0, 1);
    collect([old]);
    space.words[(old >>> 2) + 1] = 0x7ffffff0;
    expect(collect([node(old, old, 2)])).toBe(16);
    expect(space.counts.of(old)).toBe(2);
  });

  it("updates a movable root", () => {
    const { space, node, fields, collect } = setUp();
    const word = space.pages.tables.fixed(1);
    const born = (space.words[word] = node(0, 0, 5));
    collect([], { traceChanged: (trace) => trace(word) });
    expect(space.words[word]).not.toBe(born);
    expect([fields(space.words[word]), space.counts.of(space.words[word])]).toEqual([[0, 0, 5], 1]);
  });

  it("promotes in place once the reserve is used up, and never grows the heap", () => {
    const { space, node, fields, collect } = setUp();
    let list = 0;
    for (let i = 1; i <= 60_000; i++) list = node(0, list, i);
    const { mappedPages } = space.pages.pool;
    expect(collect([list])).toBe(60_000 * 16);
    expect(space.pages.pool.mappedPages).toBe(mappedPages);
    let sum = 0;
    for (; list !== 0; list = fields(list)[1]) sum += fields(list)[2];
    expect(sum).toBe(30_000 * 60_001);
  });
});
