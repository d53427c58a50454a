// Right answers where an input is unusual: paths that do not fit, values that are only passed on, and sizes out of proportion.

import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { inspect } from "node:util";
import * as c from "@catalpa/gc";
import { describe, expect, it, onTestFinished } from "vitest";
import { MiB } from "../../../tooling/test/heaps.js";

/** It turns 0.58 into 0.57 each time that it is decoded and encoded again. */
const price = c.custom(c.i32, { encode: (euros) => Math.trunc(euros * 100), decode: (cents) => cents / 100 });

describe("a path", () => {
  const heap = c.createHeap();

  it.each([
    ["a number in a JSON object", c.json, { 42: 1 }, 42, 1, { 42: 2 }, {}],
    ["a number in a dictionary", c.dictionary(c.i32), { 42: 1 }, 42, 1, { 42: 2 }, {}],
    ["a number in a record", c.record({ 0: c.optional(c.i32) }), { 0: 1 }, 0, 1, { 0: 2 }, {}],
    ["an index as a text", c.json, [0, 1], "1", 1, [0, 2], [0]],
    ["a set's element", c.set(c.i32), [1], 1, 1, new Set([2]), new Set()],
  ])("with %s is read, set and deleted alike", (_, T, input, key, found, set, deleted) => {
    using scope = heap.scope();
    const value = scope.make(T, input);
    const edits = [c.setIn(value, [key], 2), c.updateIn(value, [key], (old) => old + 1), c.deleteIn(value, [key])];
    expect([c.getIn(value, [key]), ...edits.map(c.toPlain)]).toEqual([found, set, set, deleted]);
  });

  it.each([
    ["into a text", c.tuple(c.text), ["ab"], [0, 0]],
    ["into bytes", c.tuple(c.bytes), [Uint8Array.of(1)], [0, 0]],
    [
      "into a custom value",
      c.tuple(c.custom(c.i32, { encode: ({ a }) => a, decode: (a) => ({ a }) })),
      [{ a: 1 }],
      [0, "a"],
    ],
    ["with null for a step", c.json, { null: 1 }, [null]],
    ["with a bigint for an index", c.list(c.i32), [1], [0n]],
  ])("%s is refused by all four", (_, T, input, path) => {
    using scope = heap.scope();
    for (const name of ["getIn", "setIn", "updateIn", "deleteIn"])
      expect(() => c[name](scope.make(T, input), path, () => 1)).toThrow(c.ValueError);
  });

  it("cannot delete a union's tag", () => {
    using scope = heap.scope();
    expect(() => c.deleteIn(scope.make(c.union({ a: c.record({}) }), { kind: "a" }), ["kind"])).toThrow("is the tag");
  });
});

it("a custom value that is only passed on stays as it is", () => {
  const heap = c.createHeap({ backing: "shared" });
  const store = heap.store(c.tuple(price, c.json), c.i32, [
    [[0.585, 1], 1],
    [[0.575, 1], 2],
  ]);
  using scope = heap.scope();
  const [list, pair] = [scope.make(c.list(price), [0.585]), scope.make(c.tuple(price, c.i32), [0.585, 1])];
  const passed = [
    list.filter(() => true),
    list.sort(() => 0),
    list.sort(),
    list.concat(list).slice(1),
    c.setIn(pair, [1], 2),
  ];
  expect(passed.map((value) => c.toPlain(value)[0])).toEqual(Array(5).fill(0.58));
  using lease = heap.share(store);
  using shared = c.openShared(lease.token, c.tuple(price, c.json), c.i32);
  expect([shared.get([0.585, 1]), shared.get([0.575, 1])]).toEqual([1, 2]);
});

it("what is too long for the engine, or larger than the heap, is refused at once", () => {
  const heap = c.createHeap({ maxHeapBytes: 2 * MiB });
  using scope = heap.scope();
  const doubled = (value) => Array.from({ length: 30 }).reduce((all) => all.concat(all), value);
  expect(() => doubled(scope.make(c.text, "x")).toString()).toThrow(RangeError);
  expect(() => c.toPlain(doubled(scope.make(c.list(c.i32), [1])))).toThrow("too long for an array");
  expect(() => heap.store(c.list(c.i32), c.i32).has(new Int32Array(2 ** 26))).toThrow(c.HeapExhaustedError);
  expect(() => heap.store(c.bytes, c.i32).has(new Uint8Array(2 ** 28))).toThrow("more than the whole heap");
});

it("a cell, its snapshot and a handle print their value", () => {
  const heap = c.createHeap();
  const cell = heap.cell(c.list(c.i32), [1]);
  const owners = [cell, cell.snapshot(), heap.scope(() => heap.hold(cell.get()))];
  expect(owners.map((owner) => inspect(owner))).toEqual(
    ["Cell", "CellSnapshot", "Handle"].map((name) => `${name}(List(1) [ 1 ])`),
  );
  expect(inspect((cell.release(), cell))).toBe("[Cell, released]");
});

it("a message names a class, and a second copy of the package", async () => {
  class Money {
    field = 1;
  }
  const heap = c.createHeap();
  expect(() => heap.cell(c.json, new Money())).toThrow("an object of the class Money");
  const folder = mkdtempSync(join(tmpdir(), "catalpa-copy-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const name of ["pages", "alloc", "roots", "values"])
    for (const part of ["dist", "package.json"])
      cpSync(`packages/${name}/${part}`, join(folder, "node_modules/@catalpa", name, part), { recursive: true });
  const other = await import(pathToFileURL(join(folder, "node_modules/@catalpa/values/dist/index.js")).href);
  using scope = heap.scope();
  const calls = [
    () => other.valuesOn(heap),
    () => heap.cell(other.i32, 1),
    () => c.list(other.i32),
    () => other.toPlain(scope.make(c.text, "")),
    () => other.saveToStream(heap.cell(c.i32, 1)),
  ];
  for (const call of calls) expect(call).toThrow("another copy of @catalpa/values");
});

it("the types of a released store are forgotten", () => {
  const program = `import * as c from ${JSON.stringify(new URL("../../gc/dist/index.js", import.meta.url).href)};
    const heap = c.createHeap();
    const usedAfter = async (count) => {
      for (let i = 0; i < count; i++) heap.store(c.tuple(c.string, c.record({})), c.record({ count: c.i32 })).release();
      for (let i = 0; i < 3; i++) gc(), await new Promise(setImmediate);
      return process.memoryUsage().heapUsed;
    };
    console.log(-(await usedAfter(500)) + (await usedAfter(2000)));`;
  const { stdout } = spawnSync(process.execPath, ["--expose-gc", "--input-type=module", "-e", program], {
    encoding: "utf8",
  });
  expect(parseInt(stdout)).toBeLessThan(2000 * 500);
});

describe("an either keeps its choice, though its plain value would fit two", () => {
  const Pair = c.either(c.list(c.i32), c.tuple(c.i32, c.i32));
  const checked = () => c.createHeap({ stress: 1, verify: true, maxHeapBytes: 4 * MiB });

  it("through filter", () =>
    checked().scope((scope) => {
      const numbers = scope.make(c.list(c.either(c.i32, c.f32)), [1.00000001]);
      expect(c.equals(numbers.filter(Boolean), numbers)).toBe(true);
    }));

  it("in the view of a store", () => {
    const heap = checked();
    const store = heap.store(c.i32, Pair).set(1, Int32Array.of(1, 2));
    expect(heap.scope(() => c.toPlain(store.view().get(1)))).toEqual([1, 2]);
  });

  it.each([
    ["flat", () => Int32Array.of(1, 2)],
    ["a view", (scope) => scope.make(c.list(c.i32), [1, 2])],
  ])("as the key of a store with an index, if that is %s", (_, keyIn) => {
    const heap = checked();
    const store = heap.store(Pair, c.i32);
    heap.scope((scope) => void store.set(keyIn(scope), 7));
    const index = store.index(c.i32, (value) => value);
    heap.scope((scope) => void store.set(keyIn(scope), 8));
    expect([...index.range()]).toEqual([[[1, 2], 8]]);
  });
});

describe("a row that cannot be read", () => {
  const positive = c.custom(c.i32, {
    encode: (number) => number,
    decode(number) {
      if (number < 0) throw new Error("bad row");
      return number;
    },
  });
  const rows = () =>
    c.createHeap().sortedStore(c.i32, positive, [
      [1, -1],
      [2, 2],
    ]);

  it("fails an index, and leaves the store without one", () => {
    const store = rows();
    expect(() => store.index(c.i32, (value) => value)).toThrow("bad row");
    expect(store.delete(1)).toBe(true);
  });

  it.each([
    ["a scan", (store) => store.values()],
    ["a diff", (store) => [store.snapshot(), store.clear()][0].diff(store)],
  ])("closes %s", (_, open) => {
    const iterator = open(rows());
    expect(() => iterator.next()).toThrow("bad row");
    expect(iterator.next().done).toBe(true);
  });
});

it("a reader looks up a large record, and follows a path into a set", () => {
  const heap = c.createHeap({ backing: "shared", maxHeapBytes: 8 * MiB });
  const read = (type, input, body) =>
    c
      .openShared(
        heap.scope((scope) => heap.share(scope.make(type, input)).token),
        type,
      )
      .read(body);
  const key = { id: 1, name: "x".repeat(2000) };
  expect(read(c.map(c.record({ id: c.i32, name: c.string }), c.i32), [[key, 7]], (map) => map.get(key))).toBe(7);
  expect(read(c.set(c.string), ["a"], (set) => [c.getIn(set, ["a"]), c.getIn(set, ["b"])])).toEqual(["a", undefined]);
});

it("deleting a field that is absent gives the same record", () =>
  c.createHeap().scope((scope) => {
    const empty = scope.make(c.record({ a: c.optional(c.i32) }), {});
    expect(c.deleteIn(empty, ["a"])).toBe(empty);
  }));
