// Our collections beside `Array`, `Map` and `Set`, method by method.

import { inspect } from "node:util";
import * as c from "@catalpa/gc";
import { reactive } from "@vue/reactivity";
import { describe, expect, it } from "vitest";

const heap = c.createHeap();
const NUMBERS = [5, 3, 8, 1];
const PAIRS = NUMBERS.map((n) => [n, `n${n}`]).sort();
const inScope = (body) => () => heap.scope(body);
const plain = (value) => (value instanceof c.List ? c.toPlain(value) : value);

/** The arguments and the `this` of each call that a method makes. */
function callsOf(collection, method, ...rest) {
  const calls = [];
  const callback = function (...values) {
    calls.push([this, ...values.map((value) => (value === collection ? "itself" : value))]);
    return calls.length;
  };
  collection[method](callback, ...rest);
  return calls;
}

describe("a list, as an array", () => {
  const POSITIONS = [undefined, -9, -1, 0, -0, 2, 9, Infinity, -Infinity];

  it.each([
    ...[...POSITIONS, 1.9, -0.5, NaN, "1", null].map((index) => ["at", index]),
    ...POSITIONS.flatMap((start) => [undefined, -1, 3].map((end) => ["slice", start, end])),
    ["concat"],
    ["concat", [1], [], [2, 3]],
    ["toString"],
  ])("%s(%s)", (method, ...values) => {
    using scope = heap.scope();
    expect(plain(scope.make(c.list(c.i32), NUMBERS)[method](...values))).toEqual(NUMBERS[method](...values));
  });

  it.each([["forEach", {}], ["filter", {}], ["map"], ["reduce"], ["reduce", undefined], ["reduce", 7]])(
    "%s calls back alike",
    (method, ...rest) => {
      using scope = heap.scope();
      expect(callsOf(scope.make(c.list(c.i32), NUMBERS), method, ...rest)).toEqual(callsOf(NUMBERS, method, ...rest));
    },
  );

  it(
    "pushes any number of elements, and refuses to reduce nothing",
    inScope((scope) => {
      const empty = scope.make(c.list(c.i32), []);
      expect([plain(empty.push()), plain(empty.push(1, 2, 3))]).toEqual([[], [1, 2, 3]]);
      expect(() => empty.reduce((a, b) => a + b)).toThrow(TypeError);
    }),
  );

  it(
    "is copied whole by built-ins, or not at all",
    inScope((scope) => {
      for (const view of [scope.make(c.list(c.i32), NUMBERS), scope.make(c.bytes, Uint8Array.from(NUMBERS))]) {
        expect([Array.from(view), [...new Uint8Array(view)]]).toEqual([NUMBERS, NUMBERS]);
        for (const copy of [() => Buffer.from(view), () => new Int32Array(4).set(view), () => Math.max.apply(0, view)])
          expect(copy).toThrow(/has no indexed elements/);
      }
    }),
  );
});

describe.each([
  ["a store", () => heap.store(c.f64, c.string, PAIRS), new Map(PAIRS)],
  ["a snapshot", () => heap.store(c.f64, c.string, PAIRS).snapshot(), new Map(PAIRS)],
  ["a map", (scope) => scope.make(c.map(c.f64, c.string), PAIRS), new Map(PAIRS)],
  ["a sorted map", (scope) => scope.make(c.sortedMap(c.f64, c.string), PAIRS), new Map(PAIRS)],
  ["a set", (scope) => scope.make(c.set(c.f64), NUMBERS), new Set(NUMBERS)],
])("%s, as the built-in one", (_, make, builtIn) => {
  const sorted = (items) => [...items].map((item) => inspect(item)).sort();

  it.each(["keys", "values", "entries", Symbol.iterator])("%s", (method) => {
    using scope = heap.scope();
    const iterator = make(scope)[method]();
    expect(iterator[Symbol.iterator]()).toBe(iterator);
    expect(sorted(iterator)).toEqual(sorted(builtIn[method]()));
    expect(iterator.next()).toEqual({ value: undefined, done: true });
  });

  it("forEach", () => {
    using scope = heap.scope();
    expect(sorted(callsOf(make(scope), "forEach", "this"))).toEqual(sorted(callsOf(builtIn, "forEach", "this")));
    expect(() => make(scope).forEach(7)).toThrow(TypeError);
  });
});

it("a store treats NaN and -0 as a Map does, and takes null for no entries", () => {
  const play = (map) => [map.set(NaN, 1).set(-0, 2).get(NaN), map.delete(NaN), map.delete(NaN), [...map], map.clear()];
  expect(play(heap.store(c.f64, c.i32, null))).toEqual(play(new Map(null)));
});

it.each([{}, { maxArrayLength: 2 }, { maxArrayLength: null }, { depth: 0 }, { colors: true }, { breakLength: 50 }])(
  "inspect takes %j",
  (options) => {
    using scope = heap.scope();
    const rows = Array.from({ length: 120 }, (_, id) => ({ id }));
    const Row = c.record({ id: c.i32 });
    expect(inspect(scope.make(c.list(Row), rows), options)).toBe(`List(120) ${inspect(rows, options)}`);
    using store = heap.store(c.i32, Row, rows.entries());
    expect(inspect(store, options)).toBe(inspect(new Map(store), options).replace("Map", "Store"));
  },
);

it.each([
  ["Vue's reactive()", (owners) => reactive(owners)],
  ["a proxy", (owners) => Object.fromEntries(Object.entries(owners).map(([name, one]) => [name, new Proxy(one, {})]))],
])("owners work inside %s", (_, wrap) => {
  const own = c.createHeap();
  const store = own.store(c.i32, c.i32, [[1, 1]]);
  const state = wrap({ heap: own, store, before: store.snapshot(), cell: own.cell(c.i32, 1) });
  state.store.batch((same) => same.set(2, 2).delete(1));
  state.cell.update((n) => n + 1);
  expect([[...state.store], [...state.before], state.cell.toPlain()]).toEqual([[[2, 2]], [[1, 1]], 2]);
  for (const owner of [state.store, state.before, state.cell]) owner.release();
  state.heap.collectAll();
  expect(state.heap.stats().liveObjects).toBe(0);
});
