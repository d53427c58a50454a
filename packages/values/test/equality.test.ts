import * as c from "@catalpa/gc";
import { expect, it } from "vitest";

const heap = c.createHeap();

/** No two of each list are equal. */
const DISTINCT = [
  [c.json, [null, false, true, 0, "", "0", [], {}, [[]], [{}], [["a", 1]], { a: 1 }, ["a", 1], [null], { "": null }]],
  [c.optional(c.nullable(c.i32)), [undefined, null, 0]],
  [c.list(c.optional(c.string)), [[], [undefined], [""], ["", ""], [undefined, ""]]],
  [c.list(c.list(c.i32)), [[], [[]], [[], []], [[1], []], [[], [1]], [[1]]]],
  [c.map(c.string, c.string), [[], [["a", "b"]], [["ab", ""]], [["", "ab"]]]],
  [c.union({ a: c.record({}), b: c.record({}) }), [{ kind: "a" }, { kind: "b" }]],
  [c.text, ["", "\0", "\0\0", "a", "a\0", "\u0061\u0100", "\u6100"]],
];

it.each(DISTINCT)("different values of type %# differ, in either order and as keys", (type, inputs) => {
  const Box = c.record({ value: type });
  using scope = heap.scope();
  const values = inputs.map((value) => scope.make(Box, { value }).value);
  const twins = inputs.map((value) => scope.make(Box, { value }).value);
  for (const [i, a] of values.entries()) {
    for (const [j, b] of twins.entries()) {
      expect([i, j, c.equals(a, b), c.compare(a, b) + c.compare(b, a)]).toEqual([i, j, i === j, 0]);
    }
    expect(c.hash(a)).toBe(c.hash(twins[i]));
  }
  using store = heap.store(type, c.i32);
  inputs.forEach((key, i) => store.set(key, i));
  expect(inputs.map((key) => store.get(key))).toEqual(inputs.map((_, i) => i));
});

it("views of different kinds are unequal, and have no order", () => {
  using scope = heap.scope();
  const [list, set] = [scope.make(c.list(c.i32), [1]), scope.make(c.set(c.i32), [1])];
  expect([c.equals(list, set), c.equals(set, list)]).toEqual([false, false]);
  expect(() => c.compare(list, set)).toThrow("other is a set, which has no order with a list.");
});
