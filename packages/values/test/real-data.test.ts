import { inspect } from "node:util";
import { runInNewContext } from "node:vm";
import * as c from "@catalpa/gc";
import { type } from "arktype";
import * as v from "valibot";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { KiB, expectLive } from "../../../tooling/test/heaps.js";

const range = (length) => Array.from({ length }, (_, i) => i);
const STRESS = { stress: 1, roots: "precise", nurseryBytes: 64 * KiB };
const url = c.custom(c.string, {
  encode: (one) => one.href,
  decode: (href) => new URL(href),
  is: (one) => one instanceof URL,
});
const Point = c.record({ x: c.i32, y: c.optional(c.i32) });

describe("bad input names its path, and changes nothing:", () => {
  it.each([
    [c.date, new Date(0), new Date(NaN), "value.a is an invalid Date."],
    [c.date, new Date(0), "2020-01-01", 'value.a must be a Date, but is "2020-01-01".'],
    [c.oneOf("new", 2, null), null, "old", 'value.a must be one of "new", 2, null, but is "old".'],
    [c.tuple(c.i32, c.string), [1, "a"], [1], "value.a must have the length 2, but has 1."],
    [c.tuple(c.i32, c.string), [1, "a"], [1, 2], "value.a[1] must be a string, but is 2."],
    [c.dictionary(c.u8), { k: 1 }, { "a b": 256 }, 'value.a["a b"] must be a whole number from 0 to 255, but is 256.'],
    [c.dictionary(c.u8), { k: 1 }, new Map(), /^value.a must be a plain object/],
    [c.list(c.i8), [1], Uint8Array.of(1, 200), "value.a[1] must be a whole number from -128 to 127, but is 200."],
    [
      c.list(c.u16),
      [1],
      new Float64Array(900).fill(0.5, 800),
      /^value.a\[800\] must be a whole number from 0 to 65535/,
    ],
    [c.f32, 0.5, 1e39, /^value.a must be a number within the range of 32-bit floats/],
    [c.either(c.string, c.f64), 1, true, "value.a must be one of: text; f64, but is true."],
    [c.either(c.i32, c.f64), 1.5, 1, /^value.a is ambiguous: 1 could be any of: i32; f64/],
    [c.either(Point, c.dictionary(c.i32)), { z: 1 }, { x: 1 }, /^value.a is ambiguous/],
    [c.either(c.string, c.list(c.string)), "a", ["a", 1], "value.a[1] must be a string, but is 1."],
    [url, new URL("a:b"), "a:b", /^value.a must be a value that its custom type accepts/],
  ])("case %#", (type, good, bad, message) => {
    const heap = c.createHeap();
    const Holder = c.record({ a: type });
    const [store, cell] = [heap.store(c.i32, Holder, [[0, { a: good }]]), heap.cell(Holder, { a: good })];
    for (const write of [() => store.set(0, { a: bad }), () => cell.set({ a: bad })]) {
      expect(write).toThrow(message);
      expect(write).toThrow(c.ValueError);
    }
    expect([store.get(0), cell.toPlain()]).toEqual([{ a: good }, { a: good }]);
  });

  it.each([
    [() => c.oneOf(), /from 1 to/],
    [() => c.oneOf("a", "a"), /"a" twice/],
    [() => c.oneOf(["a"]), /takes strings/],
    [() => c.tuple(c.i32, 1), /An argument of tuple must be a type/],
    [() => c.either(), /at least one/],
    [() => c.custom(c.i32, { encode: Number }), /decode.* must be a function/],
    [() => c.record({}, { unknownFields: "keep" }), /unknownFields.* "refuse" or "drop"/],
  ])("a wrong declaration %#", (declare, message) => expect(declare).toThrow(message));
});

const Mixed = c.record({
  at: c.date,
  state: c.oneOf("new", "paid"),
  pair: c.tuple(c.u8, c.text),
  byName: c.dictionary(c.f32),
  tags: c.either(c.string, c.list(c.string)),
  home: url,
  samples: c.list(c.i16),
});
const mixed = {
  at: new Date(1e12),
  state: "paid",
  pair: [7, "seven"],
  byName: { b: 0.5, a: -0 },
  tags: ["x"],
  home: new URL("a:b"),
  samples: range(200).map((i) => -i),
};

it("views show each type as it is", () => {
  using scope = c.createHeap(STRESS).scope();
  const view = scope.make(Mixed, {
    ...mixed,
    at: runInNewContext("new Date(1e12)"),
    samples: Int16Array.from(mixed.samples),
  });
  const [count, word] = view.pair;
  expect([view.at, view.state, count, String(word), view.byName.get("b"), view.tags.at(0), view.home.href]).toEqual([
    mixed.at,
    "paid",
    7,
    "seven",
    0.5,
    "x",
    "a:b",
  ]);
  expect([view.pair.map(String), c.toPlain(view.pair), c.toPlain(view.at)]).toEqual([
    ["7", "seven"],
    mixed.pair,
    mixed.at,
  ]);
  expect([c.equals(view.at, mixed.at), c.compare(view.at, new Date(0)), inspect(view.pair)]).toEqual([
    true,
    1,
    "[ 7, Text 'seven' ]",
  ]);
  expect([...view.samples.slice(60, 70).insert(1, 5)].slice(0, 3)).toEqual([-60, 5, -61]);
  expect(c.equals(scope.make(Mixed, Object.fromEntries(Object.keys(mixed).map((key) => [key, view[key]]))), view)).toBe(
    true,
  );
});

it("readers see them too, and tell one oneOf from another", () => {
  const heap = c.createHeap({ backing: "shared" });
  const Key = c.tuple(c.date, url, c.oneOf(1, 2));
  const key = [new Date(5), new URL("a:c"), 2];
  using lease = heap.share(heap.store(Key, Mixed, [[key, mixed]]));
  using shared = c.openShared(lease.token, Key, Mixed);
  expect([shared.get(key).byName, shared.read((map) => map.get(key).byName.get("b"))]).toEqual([mixed.byName, 0.5]);
  expect(() => c.openShared(lease.token, c.tuple(c.date, url, c.oneOf(2, 1)), Mixed)).toThrow(/oneOf\(1, 2\) where/);
});

it("a narrow number takes its own size in a list, and an f32 is rounded", () => {
  const heap = c.createHeap();
  using cell = heap.cell(c.list(c.u8), new Uint8Array(100_000).fill(9));
  heap.collectAll();
  expect([heap.stats().liveBytes < 112_000, cell.toPlain().at(-1)]).toEqual([true, 9]);
  const store = heap.store(c.f32, c.f32, [[0.1, 0.1]]);
  expect([store.set(0.1, 0.2).size, store.get(Math.fround(0.1)), store.delete(0.1)]).toEqual([
    1,
    Math.fround(0.2),
    true,
  ]);
});

it("either decides by the outside of an input", () => {
  const Any = c.either(
    c.oneOf(null),
    c.u8,
    c.date,
    c.bytes,
    c.list(c.i32),
    c.set(c.i32),
    Point,
    c.record({ name: c.string }),
    url,
  );
  const inputs = [null, 3, new Date(1), Uint8Array.of(1), [1], new Set([1]), { x: 1 }, { name: "n" }, new URL("a:b")];
  expect(c.createHeap(STRESS).cell(c.list(Any), inputs).toPlain()).toEqual(inputs);
});

it("a custom type's functions may call back in, or throw", () => {
  const heap = c.createHeap({ ...STRESS, backing: "resizable", pageBytes: 2 * KiB });
  const log = heap.store(c.string, c.string);
  const noting = (convert) => (value) => {
    if (String(value).includes("bad")) throw new RangeError("refused");
    if (log.set(`${log.size}`, "x".repeat(log.size % 50)).size % 20 === 0) heap.compact();
    return convert(value);
  };
  const word = c.custom(c.text, { encode: noting((one) => one.word), decode: noting((text) => ({ word: text })) });
  const Row = c.record({ a: word, b: c.list(word), c: word });
  const row = (i) => ({ a: { word: `a${i}` }, b: [{ word: "b" }], c: { word: `c${i}` } });
  const store = heap.store(word, Row);
  const entries = range(20).map((i) => [{ word: `key ${i}` }, row(i)]);
  for (const entry of entries) store.set(...entry);
  expect([...store]).toEqual(expect.arrayContaining(entries));
  expect(store.select("a", "c").get({ word: "key 3" })).toEqual({ a: row(3).a, c: row(3).c });
  expect(() => store.set({ word: "new" }, { ...row(0), c: "bad" })).toThrow("refused");
  expect(() => store.set({ word: "fine" }, { ...row(0), c: { word: "bad" } }).get({ word: "fine" })).toThrow("refused");
  [store, log].forEach((one) => one.release());
  expectLive(heap, 0);
});

it("a record can drop unknown fields, though not those of with", () => {
  const heap = c.createHeap();
  for (const note of ["flat", "long ".repeat(300)]) {
    const Reply = c.record({ id: c.i32, note: c.string, at: c.optional(Point) }, { unknownFields: "drop" });
    const store = heap.store(c.i32, Reply).set(0, { extra: () => 1, id: 1, note });
    expect(store.get(0)).toStrictEqual({ id: 1, note });
    expect(() => store.set(0, { id: 1, note, at: { x: 1, z: 1 } })).toThrow(/value.at has the unknown field "z"/);
    heap.scope((scope) => expect(() => scope.make(Reply, { id: 1, note, more: 1 }).with({ idd: 2 })).toThrow(/"idd"/));
  }
});

describe.each([
  ["Zod", z.strictObject({ ages: z.array(z.number().min(0)) })],
  ["Valibot", v.strictObject({ ages: v.array(v.pipe(v.number(), v.minValue(0))) })],
  ["ArkType", type({ "+": "reject", ages: "(number >= 0)[]" })],
])("a schema of %s", (_, invariant) => {
  it("is an invariant, of a union's variant too", () => {
    const Group = c.union({ group: c.record({ ages: c.list(c.i32) }, { invariant }) });
    const cell = c.createHeap(STRESS).cell(Group, { kind: "group", ages: [1] });
    expect(() => cell.set({ kind: "group", ages: [1, -1] })).toThrow(
      /^value\.ages\[1\] breaks its invariant: .*(0|negative)/,
    );
    expect(() => cell.update((group) => group.with({ ages: [-1] }))).toThrow(/^changes\.ages\[0\] breaks/);
    expect(cell.toPlain().ages).toEqual([1]);
  });
});

it("a schema that is async is refused", () => {
  const Late = c.record({}, { invariant: z.object({}).refine(async () => true) });
  expect(() => c.createHeap().cell(Late, {})).toThrow(/it is async, or one of its checks has thrown/);
});

it.each([
  [c.either(c.i32, c.f32), 1.00000001, 1],
  [c.either(c.list(c.i32), c.tuple(c.i32, c.i32)), Int32Array.of(1, 2), [1, 2]],
])("a choice stays as it was made when a later part is too large to be flat, case %#", (Choice, input, plain) => {
  const note = "x".repeat(2000);
  const heap = c.createHeap(STRESS);
  const Row = c.record({ choice: Choice, note: c.text });
  expect(heap.store(c.i32, Row).set(1, { choice: input, note }).get(1)).toEqual({ choice: plain, note });
  expect(heap.store(c.i32, c.tuple(Choice, c.text)).set(1, [input, note]).get(1)).toEqual([plain, note]);
  const keyed = heap.store(Choice, c.text).set(input, note);
  expect([keyed.get(input), [...keyed.keys()]]).toEqual([note, [plain]]);
  const rows = [0, 1].map((i) => ({ choice: input, note: note.slice(0, 1 + 2000 * i) }));
  expect(heap.store(c.i32, c.list(Row)).set(1, rows).get(1)[0].choice).toEqual(plain);
});

it("a date of another realm is compared, hashed and copied like any other", () => {
  const [foreign, own] = [runInNewContext("new Date(5)"), new Date(5)];
  expect([c.equals(foreign, own), c.hash(foreign), c.toPlain(foreign)]).toEqual([true, c.hash(own), own]);
});
