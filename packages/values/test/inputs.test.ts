// Inputs that change while they are read, never end, or come from a class, a proxy or another realm.

import { runInNewContext } from "node:vm";
import * as c from "@catalpa/gc";
import { afterEach, describe, expect, it } from "vitest";
import { MiB, expectLive } from "../../../tooling/test/heaps.js";

const heap = c.createHeap({ maxHeapBytes: 64 * MiB });
afterEach(() => expectLive(heap, 0));

/** What an input becomes in a cell, and as a store's value. */
function roundTrips(type, makeInput) {
  using cell = heap.cell(type, makeInput());
  using store = heap.store(c.i32, type).set(0, makeInput());
  expect(store.get(0)).toEqual(cell.toPlain());
  return cell.toPlain();
}

describe("an object that is changed between two reads is read each time", () => {
  const Pair = (type) => c.record({ first: type, second: type });
  const refilling = (object, refill) => ({
    get first() {
      return (refill(object, 1), object);
    },
    get second() {
      return (refill(object, 2), object);
    },
  });
  const fill = (array, value) => array.fill(value);

  it.each([3, 5000])("bytes of length %d", (length) => {
    const { first, second } = roundTrips(Pair(c.bytes), () => refilling(new Uint8Array(length), fill));
    expect([first.at(-1), second.at(-1)]).toEqual([1, 2]);
  });

  it.each([
    [c.list(c.i32), 3],
    [c.list(c.i32), 500],
    [c.json, 500],
  ])("an array, as type %#", (type, length) => {
    const { first, second } = roundTrips(Pair(type), () => refilling(new Array(length), fill));
    expect([first.at(-1), second.at(-1)]).toEqual([1, 2]);
  });

  it("a row that a generator hands out again and again", () => {
    function* rows() {
      const row = { id: 0, readings: new Array(200) };
      for (; row.id < 4; row.id++) yield (row.readings.fill(row.id), row);
    }
    const plain = roundTrips(c.list(c.record({ id: c.i32, readings: c.list(c.i32) })), rows);
    expect(plain.map(({ id, readings }) => [id, readings[199]])).toEqual([0, 1, 2, 3].map((id) => [id, id]));
  });

  it("a pair that a generator hands to a store again and again", () => {
    function* pairs() {
      for (const pair = [0, []]; pair[0] < 3; pair[0]++) yield (pair[1].push(pair[0]), pair);
    }
    using store = heap.store(c.i32, c.list(c.i32), pairs());
    expect([0, 1, 2].map((key) => store.get(key))).toEqual([[0], [0, 1], [0, 1, 2]]);
  });

  it("but one that has not changed is stored once", () => {
    const shared = Array.from({ length: 10_000 }, (_, i) => i);
    using cell = heap.cell(c.list(c.list(c.i32)), new Array(100).fill(shared));
    heap.collectAll();
    expect([cell.toPlain()[99][9999], heap.stats().liveBytes < 60_000]).toEqual([9999, true]);
  });
});

describe("an input without an end is refused", () => {
  const Chain = c.record({
    get next() {
      return c.optional(Chain);
    },
  });
  const byGetter = () => ({
    get next() {
      return byGetter();
    },
  });
  const byProxy = () => new Proxy({}, { get: (_, key) => (key === "next" ? byProxy() : undefined) });

  it.each([byGetter, byProxy])("in depth, %#", (make) => {
    expect(() => heap.cell(Chain, make())).toThrow(/may have no end/);
  });

  it("in length", () => {
    const endless = { [Symbol.iterator]: () => ({ next: () => ({ done: false, value: "a".repeat(200) }) }) };
    const small = c.createHeap({ maxHeapBytes: MiB });
    expect(() => small.cell(c.list(c.string), endless)).toThrow(c.HeapExhaustedError);
    expectLive(small, 0);
  });
});

describe("where an input comes from does not matter", () => {
  const Row = c.record({ id: c.i32, tags: c.set(c.string), blob: c.bytes, more: c.json, at: c.map(c.i32, c.bool) });
  const source = `({ id: 1, tags: new Set(["a"]), blob: Uint8Array.of(7), more: { list: [{}] }, at: new Map([[1, true]]) })`;
  const expected = {
    id: 1,
    tags: new Set(["a"]),
    blob: Uint8Array.of(7),
    more: { list: [{}] },
    at: new Map([[1, true]]),
  };

  it("another realm", () => expect(roundTrips(Row, () => runInNewContext(source))).toEqual(expected));
  it("a proxy", () => expect(roundTrips(Row, () => new Proxy(expected, {}))).toEqual(expected));
  it("a prototype", () => expect(roundTrips(Row, () => Object.create(expected))).toEqual(expected));

  it("a class's getters, in with() too", () => {
    class Change {
      get y() {
        return 5;
      }
    }
    const Point = c.record({ x: c.optional(c.i32), y: c.i32 });
    expect(roundTrips(Point, () => new Change())).toEqual({ y: 5 });
    using scope = heap.scope();
    expect(c.toPlain(scope.make(Point, { x: 1, y: 2 }).with(new Change()))).toEqual({ x: 1, y: 5 });
  });

  it("a subclass of Uint8Array that lies about its length", () => {
    class Short extends Uint8Array {
      get length() {
        return 1;
      }
    }
    expect(roundTrips(c.bytes, () => Short.of(1, 2, 3))).toEqual(Uint8Array.of(1, 2, 3));
  });

  it.each(["Promise.resolve()", "({ then() {} })"])("%s is no result of a batch or an update", (source) => {
    using store = heap.store(c.i32, c.i32);
    using cell = heap.cell(c.json, 1);
    expect(() => store.batch(() => (store.set(1, 1), runInNewContext(source)))).toThrow(/cannot wait for a promise/);
    expect(() => cell.update(() => runInNewContext(source))).toThrow(/cannot wait for a promise/);
    expect([store.size, cell.toPlain()]).toEqual([0, 1]);
  });
});
