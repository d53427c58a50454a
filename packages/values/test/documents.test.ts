// JSON and dictionaries: their size, their edits, and paths.

import * as c from "@catalpa/gc";
import { describe, expect, it } from "vitest";
import { KiB, expectLive, randomFrom, sized } from "../../../tooling/test/heaps.js";

const range = (length) => Array.from({ length }, (_, i) => i);
const STRESS = { roots: "precise", nurseryBytes: 64 * KiB, pageBytes: 2 * KiB };
const VALUES = [
  null,
  true,
  false,
  0,
  -0,
  7,
  -(2 ** 31),
  2 ** 31,
  0.5,
  Infinity,
  "",
  "ÿ\0a",
  "Ā",
  "four",
  "x".repeat(300),
  [],
  [1, "a"],
  {},
];

function liveBytesOf(put) {
  const heap = c.createHeap();
  using owner = put(heap);
  heap.collectAll();
  return owner && heap.stats().liveBytes;
}

describe.each([
  ["a JSON object", c.json],
  ["a dictionary", c.dictionary(c.json)],
])("%s matches a plain one", (_, type) => {
  it.each([
    [{ stress: 1 }, 25, 300],
    [{ stress: 17, verify: true }, 120, 900],
  ])("with %j and %d keys", (options, keyCount, steps) => {
    const [heap, random] = [c.createHeap({ ...STRESS, ...options }), randomFrom(keyCount)];
    const keyOf = (n) => [`${n}`, `k${n}`, `0${n}`, `${2 ** 32 - 3 + (n >> 2)}`][n % 4];
    const model = Object.fromEntries(range(keyCount >> 1).map(() => [keyOf(random(keyCount)), 1]));
    const cell = heap.cell(type, model);
    for (let step = 0, count = steps * sized(1, 10); step < count; step++) {
      const [key, value] = [keyOf(random(keyCount)), VALUES[random(VALUES.length)]];
      const isDeleted = random(10) < (step > 0.7 * count ? 9 : 4);
      cell.update((object) => {
        expect([object.has(key), c.toPlain(object.get(key))]).toEqual([key in model, model[key]]);
        return isDeleted ? object.delete(key) : object.set(key, value);
      });
      if (isDeleted) Reflect.deleteProperty(model, key);
      else model[key] = value;
      if (step % 20 > 0) continue;
      using scope = heap.scope();
      expect([[...cell.get().keys()], cell.toPlain()]).toEqual([Object.keys(model), model]);
      expect([c.equals(cell.get(), model), c.hash(cell.get())]).toEqual([true, c.hash(scope.make(type, model))]);
    }
    cell.release();
    expectLive(heap, 0);
  });
});

it("a JSON array matches a plain one, whatever lies in its leaves", () => {
  const [heap, random] = [c.createHeap({ ...STRESS, stress: 2 }), randomFrom(3)];
  let model = [];
  const cell = heap.cell(c.json, model);
  for (let step = 0; step < 300; step++) {
    const [at, value] = [random(model.length + 1), VALUES[random(VALUES.length)]];
    const [edit, expected] = [
      [(list) => list.insert(at, value), model.toSpliced(at, 0, value)],
      [(list) => list.concat(VALUES), model.concat(VALUES)],
      [(list) => list.slice(at >> 2), model.slice(at >> 2)],
    ][random(3)];
    cell.update(edit);
    expect(cell.toPlain()).toEqual((model = expected));
  }
  using scope = heap.scope();
  const sorted = scope.make(c.json, ["b", 2, [0], null, "a long one", true, 1.5]).sort();
  expect(c.toPlain(sorted)).toEqual([null, true, 1.5, 2, "a long one", "b", [0]]);
});

describe("what JSON takes", () => {
  const row = (id) => ({ id, state: "pending", price: id + 0.5, isNew: true, code: "abc" });

  it("scalars need no object, and keys and short strings are stored once", () => {
    expect(liveBytesOf((heap) => heap.cell(c.json, range(5000))) / 5000).toBeLessThan(5.2);
    expect(liveBytesOf((heap) => heap.cell(c.json, range(5000).map(row))) / 5000).toBeLessThan(50);
  });

  it("and so are they across the entries of a store, but nothing is left when those have gone", () => {
    const heap = c.createHeap();
    const store = heap.store(c.i32, c.json);
    for (let id = 0; id < 5000; id++) store.set(id, row(id));
    heap.collectAll();
    expect(heap.stats().liveBytes / 5000).toBeLessThan(72);
    store.set(0, row(0)).release();
    expectLive(heap, 0);
  });

  it("an array of scalars that is met many times stays one", () => {
    const numbers = range(1000);
    expect(
      liveBytesOf((heap) =>
        heap.cell(
          c.json,
          range(500).map(() => numbers),
        ),
      ),
    ).toBeLessThan(20 * KiB);
  });

  it("one edit allocates one path, and a lookup reads few keys", () => {
    const heap = c.createHeap();
    const wide = Object.fromEntries(range(10_000).map((i) => [`key ${i}`, { at: [i] }]));
    const cell = heap.cell(c.json, { wide });
    const bytesOf = (edit) => {
      const before = heap.stats().allocatedBytes;
      cell.update(edit);
      return heap.stats().allocatedBytes - before;
    };
    expect(bytesOf((all) => c.setIn(all, ["wide", "key 5000", "at", 0], 1))).toBeLessThan(KiB);
    expect(bytesOf((all) => c.setIn(all, ["wide", "new"], 1))).toBeLessThan(3 * KiB);
    expect(bytesOf((all) => c.deleteIn(all, ["wide", "key 77"]))).toBeLessThan(3 * KiB);
    let reads = 0;
    const { charCodeAt } = String.prototype;
    String.prototype.charCodeAt = function (index) {
      reads++;
      return charCodeAt.call(this, index);
    };
    const found = heap.scope(() => cell.get().get("wide").has("key 9999"));
    String.prototype.charCodeAt = charCodeAt;
    expect([found, reads > 0, reads < 200]).toEqual([true, true, true]);
  });
});

describe("paths", () => {
  const Line = c.record({ count: c.u8, note: c.optional(c.string) }, { invariant: ({ count }) => count !== 13 });
  const Order = c.record({
    with: c.list(Line),
    byPlace: c.map(c.tuple(c.i32, c.i32), c.dictionary(c.tuple(c.string, Line))),
    extra: c.json,
    gift: c.optional(Line),
  });
  const plain = () => ({
    with: [{ count: 1, note: "n" }],
    byPlace: new Map([[[1, 2], { k: ["a", { count: 2 }] }]]),
    extra: { b: [1], a: null },
  });
  const edited = (edit) => {
    const cell = c.createHeap({ ...STRESS, stress: 1 }).cell(Order, plain());
    cell.update(edit);
    return cell.toPlain();
  };
  const DEEP = ["byPlace", [1, 2], "k", 1, "count"];

  it("find what is there, and undefined for what is not", () => {
    using scope = c.createHeap().scope();
    const order = scope.make(Order, plain());
    const paths = [
      DEEP,
      ["extra", "b", 0],
      ["gift", "count"],
      ["with", 5, "count"],
      ["extra", "a", "x"],
      ["extra", 0],
      ["toJSON"],
    ];
    expect([...paths.map((path) => c.getIn(order, path)), c.getIn(order, []) === order]).toEqual([
      2,
      1,
      ...range(5).fill(undefined),
      true,
    ]);
  });

  it("edit through every kind of parent, and keep the order of keys", () => {
    expect(edited((order) => c.updateIn(order, DEEP, (count) => count + 1)).byPlace).toEqual(
      new Map([[[1, 2], { k: ["a", { count: 3 }] }]]),
    );
    expect(edited((order) => c.setIn(order, ["with", 1], { count: 9 })).with).toEqual([...plain().with, { count: 9 }]);
    expect(edited((order) => c.deleteIn(order, ["with", 0, "note"])).with).toStrictEqual([{ count: 1 }]);
    const extra = (edit) => JSON.stringify(edited(edit).extra);
    expect(extra((order) => c.setIn(order, ["extra", "b"], 2))).toBe('{"b":2,"a":null}');
    expect(extra((order) => c.setIn(order, ["extra", "x", "__proto__"], 2))).toBe(
      '{"b":[1],"a":null,"x":{"__proto__":2}}',
    );
    expect(extra((order) => c.deleteIn(order, ["extra", "b", 0]))).toBe('{"b":[],"a":null}');
    expect(edited((order) => c.deleteIn(c.deleteIn(order, ["extra", "no", "such"]), ["with", 7]))).toEqual(plain());
  });

  it.each([
    [(order) => c.setIn(order, DEEP, -1), /^value.byPlace\[.*\].k\[1\].count must be a whole number/],
    [(order) => c.setIn(order, ["with", 0, "count"], 13), "value.with[0] breaks its invariant."],
    [(order) => c.setIn(order, ["with", 0], { count: "x" }), /^value.with\[0\].count must be/],
    [(order) => c.setIn(order, ["with", 2], { count: 1 }), "value.with[2] is not in a list of 1."],
    [(order) => c.setIn(order, ["gift", "count"], 1), 'value.gift is undefined, which has no part "count".'],
    [(order) => c.setIn(order, ["extra", "a", "x"], 1), 'value.extra.a is null, which has no part "x".'],
    [(order) => c.setIn(order, ["extra", "x"], [undefined]), /^value.extra.x\[0\] must be null/],
    [(order) => c.setIn(order, ["extr"], 1), /^value.extr is no field/],
    [(order) => c.deleteIn(order, ["with", 0, "count"]), /^value.with\[0\].count must be a whole number/],
    [(order) => c.setIn(order, [], 1), /at least one step/],
    [(order) => c.getIn(order, "a.b"), /must be an array/],
    [() => c.getIn(plain(), ["extra"]), /Expected a value on a heap/],
  ])("refuse case %#", (edit, message) => expect(() => edited(edit)).toThrow(message));
});
