import * as c from "@catalpa/gc";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { GiB, KiB, expectLive, sized } from "../../../tooling/test/heaps.js";
import { ELEMENTS, runListModel, runMapModel, runRopeModel } from "./models.js";

/** Runs small under the hardest stress, and large under less. Precise roots refuse a stale reference on the stack. */
function forSeeds(run) {
  const heap = (options) => c.createHeap({ roots: "precise", pageBytes: 2 * KiB, nurseryBytes: 64 * KiB, ...options });
  const property = fc.property(fc.noShrink(fc.nat()), (seed) => {
    run(heap({ stress: 1 }), seed, 1);
    run(heap({ stress: 7, baseAddress: 3 * GiB }), seed + 1, sized(2, 3));
    run(heap({ stress: 1999, verify: true }), seed + 2, sized(5, 8));
  });
  fc.assert(property, { seed: 9, numRuns: 1 });
}

describe("against a plain model", () => {
  it.each(Object.keys(ELEMENTS))("a list of %s", (element) => {
    forSeeds((heap, seed, scale) => runListModel(heap, seed, sized(40, 150), element, 600 * scale));
  });

  it.each(["text", "bytes"])("%s", (kind) => {
    forSeeds((heap, seed, scale) => runRopeModel(heap, seed, sized(90, 300), kind, 12_000 * scale));
  });

  it.each([
    ...Object.keys(ELEMENTS).map((element) => ["sortedMap", element]),
    ...[
      ["map", "string"],
      ["map", "record"],
      ["map", "f64"],
      ["set", "i64"],
      ["set", "string"],
    ],
  ])("a %s keyed by %s", (kind, element) => {
    forSeeds((heap, seed, scale) => runMapModel(heap, seed, sized(8, 40), kind, element, sized(70, 90) * scale));
  });
});

function bytesAllocatedBy(heap, work) {
  const before = heap.stats().allocatedBytes;
  heap.scope(work);
  return heap.stats().allocatedBytes - before;
}

const range = (length) => Array.from({ length }, (_, i) => i);

describe("costs", () => {
  it("every edit of a list of a million allocates a few nodes, and building it hardly more than the elements", () => {
    const heap = c.createHeap();
    using scope = heap.scope();
    const list = scope.make(c.list(c.i32), range(1e6));
    expect(heap.stats().allocatedBytes).toBeLessThan(4.5e6);
    const edits = [
      [list.set, 5e5, 0],
      [list.push, 0],
      [list.pop],
      [list.insert, 333, 0],
      [list.remove, 333],
      [list.slice, 7, -7],
    ];
    for (const [edit, ...rest] of [...edits, [list.concat, list.slice(3)]]) {
      expect(bytesAllocatedBy(heap, () => edit.call(list, ...rest))).toBeLessThan(4 * KiB);
    }
  });

  it.each(["append", "prepend", "middle"])("many concatenations (%s) leave a shallow tree", (where) => {
    const heap = c.createHeap();
    using cell = heap.cell(c.text, "");
    const piece = "0123456789".repeat(where === "middle" ? 26 : 1);
    const add = {
      append: (text) => text.concat(piece),
      prepend: (text) => text.slice(0, 0).concat(piece).concat(text),
      middle: (text) => text.splice(Math.floor(text.length / 20) * 10, 0, piece),
    }[where];
    const count = where === "middle" ? 5000 : sized(25_000, 100_000);
    for (let i = 0; i < count; i++) cell.update(add);
    expect(cell.toPlain() === piece.repeat(count)).toBe(true);
    expect(bytesAllocatedBy(heap, () => cell.get().splice(5000, 1, "x"))).toBeLessThan(1200);
    heap.collectAll();
    expect(heap.stats().liveBytes).toBeLessThan(piece.length * count * 1.5);
  });

  it("a short slice of a long list or text holds on to none of the rest, and is one object", () => {
    const heap = c.createHeap();
    const held = heap.scope((scope) => [
      heap.hold(scope.make(c.list(c.i32), range(1e6)).slice(524_283, 524_293)),
      heap.hold(scope.make(c.text, "abcdefg".repeat(1e5)).slice(245, 259)),
    ]);
    expectLive(heap, 2);
    expect(heap.scope(() => held.map((handle) => c.toPlain(handle.get())))).toEqual([
      range(10).map((i) => i + 524_283),
      "abcdefgabcdefg",
    ]);
  });

  it("a list that would be too long is refused", () => {
    using scope = c.createHeap().scope();
    let list = scope.make(c.list(c.i32), [1, 2]);
    for (let i = 1; i < 30; i++) list = list.concat(list);
    expect([list.length, list.at(-1)]).toEqual([2 ** 30, 2]);
    expect(() => list.concat(list)).toThrow(/at most 2147483647/);
  });

  it("keys with one hash stay apart, in every version, at a logarithmic cost", () => {
    const heap = c.createHeap();
    using scope = heap.scope();
    // Two units that leave the same state, so any mixture of them collides.
    const state = (hash, unit) => Math.imul(hash ^ unit, 0x01000193);
    let keys = [""];
    for (let hash = 0x811c9dc5 | 0; keys.length < 2 ** 14;) {
      const seen = new Map();
      let [pair, next] = [undefined, 0];
      for (let n = 0; !pair; n++) {
        const units = [n & 0xffff, (n >>> 16) + (Math.imul(n, 40503) >>> 17)];
        next = state(state(hash, units[0]), units[1]);
        const other = seen.get(next >>> 16);
        if (other)
          pair = [String.fromCharCode(...units, 0), String.fromCharCode(...other.units, (other.next ^ next) & 0xffff)];
        seen.set(next >>> 16, { units, next });
      }
      hash = state(next, 0);
      keys = keys.flatMap((key) => pair.map((ending) => key + ending));
    }
    expect(new Set(keys.map((key) => heap.scope((inner) => c.hash(inner.make(c.text, key))))).size).toBe(1);
    const map = scope.make(
      c.map(c.text, c.i32),
      keys.map((key, i) => [key, i]),
    );
    expect(
      bytesAllocatedBy(heap, () => expect(map.set(keys[9], -1).delete(keys[8]).get(keys[9])).toBe(-1)),
    ).toBeLessThan(3 * KiB);
    expect(keys.every((key, i) => map.get(key) === i)).toBe(true);
  });
});

describe("a list", () => {
  const heap = c.createHeap({ stress: 1, verify: true });

  it("maps, filters, reduces and sorts", () => {
    using scope = heap.scope();
    const list = scope.make(c.list(c.f64), new Set([10, 9, NaN, -1]));
    expect(c.toPlain(list.sort())).toEqual([-1, 9, 10, NaN]);
    expect(c.toPlain(list.map((n, i) => `${i}:${n}`, c.string).sort((a, b) => b.length - a.length))).toEqual([
      "2:NaN",
      "0:10",
      "3:-1",
      "1:9",
    ]);
    expect(list.filter((n) => n > 0).reduce((sum, n) => sum + n, 0)).toBe(19);
  });

  it("refuses an index that it does not have", () => {
    using scope = heap.scope();
    const list = scope.make(c.list(c.i32), [1]);
    for (const index of [-1, 2, 0.5, NaN, "0", undefined]) {
      expect(list.get(index)).toBe(undefined);
      for (const edit of [list.set, list.insert, list.remove])
        expect(() => edit.call(list, index, 1)).toThrow(RangeError);
    }
    expect(() => list.slice(0.5)).toThrow(/whole number/);
    expect([list.pop().pop().length, list.slice(5, -5).length]).toEqual([0, 0]);
  });

  it("survives a callback or an iterator that allocates, throws or stops", () => {
    const Texts = c.list(c.text);
    const texts = range(70).map(String);
    const fail = () => {
      throw new Error("stop");
    };
    heap.scope((scope) => {
      const list = scope.make(Texts, texts);
      const busy = (text) => scope.make(Texts, ["x", text]).at(1);
      expect(
        c.toPlain(
          list
            .map(busy)
            .filter(busy)
            .sort((a, b) => Number(busy(a)) - Number(b)),
        ),
      ).toEqual(texts);
      for (const method of ["map", "filter", "forEach"])
        expect(() => list[method]((text, i) => (i < 40 ? text : fail()))).toThrow("stop");
      expect(() => list.sort(fail)).toThrow("stop");
      let isClosed = false;
      const source = (function* () {
        try {
          yield* [...texts, 5, "never"];
        } finally {
          isClosed = true;
        }
      })();
      expect(() => list.concat(source)).toThrow("other[70] must be a string");
      const [first] = list;
      expect([isClosed, String(first), heap.stack.depth]).toEqual([true, "0", 0]);
    });
    expectLive(heap, 0);
  });
});
