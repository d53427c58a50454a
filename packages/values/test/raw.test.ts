import { InvalidReferenceError, LayoutError, Space } from "@catalpa/alloc";
import { createArena } from "@catalpa/roots";
import { afterEach, describe, expect, it, vi } from "vitest";
import { NULL, raw } from "../src/index.js";

const Mixed = raw.record("Mixed", [
  raw.f64("a"),
  raw.nullable("next", "Mixed"),
  raw.i32("b"),
  raw.u32("c"),
  raw.f32("d"),
]);
const Box = raw.record("Box", [raw.ref("item", "Mixed")]);

afterEach(() => vi.unstubAllGlobals());

describe.each(["generated", "without eval", "stress"])("raw records, %s", (mode) => {
  function newHeap() {
    if (mode === "without eval") {
      vi.stubGlobal("Function", function () {
        throw new EvalError("Code generation from strings disallowed");
      });
    }
    return createArena(new Space({ stress: mode === "stress", baseAddress: 2 ** 31, maxHeapBytes: 2 ** 20 }));
  }

  it("give back every kind of field", () => {
    const heap = newHeap();
    const { create, get, is, type } = Mixed.on(heap);
    const first = create(-0, NULL, -(2 ** 31), 2 ** 32 - 1, 0.1);
    const second = create(Math.PI, first, 7, 8, NaN);
    const read = (ref) => [get.a, get.next, get.b, get.c, get.d].map((field) => field(ref));
    expect(read(first)).toEqual([-0, NULL, -(2 ** 31), 2 ** 32 - 1, Math.fround(0.1)]);
    expect(read(second)).toEqual([Math.PI, first, 7, 8, NaN]);
    expect([is(first), is(NULL), is(Box.on(heap).create(first))]).toEqual([true, false, false]);
    expect(type).toMatchObject({ refs: 1, words: 5, slotBytes: 28 });
    expect([heap.stack.depth, Mixed.on(heap).create]).toEqual([0, create]);
  });

  it("keep names as text", () => {
    const names = ["__proto__", "constructor", "toString", "x); throw 1; (", "`${0}`"];
    const { create, get } = raw.record("}; throw 1; {", names.map(raw.i32)).on(newHeap());
    const ref = create(0, 1, 2, 3, 4);
    expect(names.map((name) => get[name](ref))).toEqual([0, 1, 2, 3, 4]);
  });

  it("unwind the stack when the heap is full", () => {
    const heap = newHeap();
    const item = Mixed.on(heap).create(0, NULL, 0, 0, 0);
    expect(() => Array.from({ length: 2 ** 17 }, () => Box.on(heap).create(item))).toThrow(/full/);
    expect(heap.stack.depth).toBe(0);
  });
});

it("checks every use in stress mode", () => {
  const heap = createArena(new Space({ stress: true }));
  const [mixed, box] = [Mixed.on(heap), Box.on(heap)];
  const item = mixed.create(0, NULL, 0, 0, 0);
  expect(() => box.create(NULL)).toThrow(/Field "item" of a new "Box" is null/);
  expect(() => box.create(box.create(item))).toThrow(/is a "Box", not a "Mixed"/);
  expect(() => box.get.item(item)).toThrow(InvalidReferenceError);
  expect(() => mixed.create(0, NULL, 2 ** 31, 0, 0)).toThrow(/"b" .* to 2147483647/);
  expect(() => mixed.create("1", NULL, 0, 0, 0)).toThrow(/must be a number/);
});

it.each([
  [{}, /must be an array/],
  [["x"], /field 0 must be made by one of raw.ref/],
  [[raw.i32("x"), raw.f64("x")], /two fields called "x"/],
  [[raw.ref("x", Box)], /by their names/],
  [Array.from({ length: 256 }, (_, i) => raw.f64(`f${i}`)), /from 0 to 511/],
])("refuses a wrong declaration (%#)", (fields, message) => {
  expect(() => raw.record("R", fields)).toThrow(LayoutError);
  expect(() => raw.record("R", fields)).toThrow(message);
});
