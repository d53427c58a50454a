import { inspect } from "node:util";
import * as c from "@catalpa/gc";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { KiB, expectLive, sized } from "../../../tooling/test/heaps.js";

const Shape = c.union({
  circle: c.record({ radius: c.f64 }),
  label: c.record({ words: c.list(c.text) }),
  none: c.record({}),
});
const Chain = c.record({
  name: c.text,
  get next() {
    return c.optional(Chain);
  },
});
const Fork = c.record({
  get children() {
    return c.list(Fork);
  },
});
const Span = c.record(
  { low: c.i32, high: c.i32, note: c.optional(c.text) },
  { invariant: (span) => span.low <= span.high || "low is above high" },
);

const anyString = fc
  .array(fc.oneof(fc.nat(0xff), fc.nat(0xffff)), { maxLength: 600 })
  .map((units) => String.fromCharCode(...units));
const TYPES = [
  ["bool", c.bool, fc.boolean()],
  ["i32", c.i32, fc.integer()],
  ["u32", c.u32, fc.nat(2 ** 32 - 1)],
  ["f64", c.f64, fc.double()],
  ["i64", c.i64, fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)],
  ["u64", c.u64, fc.bigInt(0n, 2n ** 64n - 1n)],
  ["i8", c.i8, fc.integer({ min: -128, max: 127 })],
  ["u16", c.u16, fc.nat(0xffff)],
  ["f32", c.f32, fc.float()],
  ["date", c.date, fc.date({ noInvalidDate: true })],
  ["oneOf", c.oneOf("b", "a", 1, null, 2n), fc.constantFrom("b", "a", 1, null, 2n)],
  ["tuples", c.tuple(c.u8, c.optional(c.text)), fc.tuple(fc.nat(255), fc.option(anyString, { nil: undefined }))],
  ["either", c.either(c.text, c.f64, c.list(c.text)), fc.oneof(anyString, fc.double(), fc.array(anyString))],
  ["dictionaries", c.dictionary(c.i32), fc.dictionary(fc.string(), fc.integer(), { noNullPrototype: true })],
  ["custom", c.custom(c.i64, { encode: BigInt, decode: String }), fc.integer().map(String)],
  ["text", c.text, anyString],
  ["bytes", c.bytes, fc.uint8Array({ maxLength: 900, size: "max" })],
  ["optionals", c.optional(c.nullable(c.i32)), fc.constantFrom(undefined, null, 0, 7)],
  ["json", c.json, fc.jsonValue().map((value) => JSON.parse(JSON.stringify(value)))],
  [
    "maps",
    c.map(c.text, c.set(c.bool)),
    fc
      .array(
        fc.tuple(
          fc.string(),
          fc.array(fc.boolean()).map((all) => new Set(all)),
        ),
      )
      .map((all) => new Map(all)),
  ],
  [
    "a union",
    Shape,
    fc.oneof(
      fc.double().map((radius) => ({ kind: "circle", radius })),
      fc.array(anyString).map((words) => ({ kind: "label", words })),
      fc.constant({ kind: "none" }),
    ),
  ],
];

it.each(TYPES)("%s round-trips alone, in records, in lists and as a key", (_, type, values) => {
  const heap = c.createHeap({ stress: 3, roots: "precise" });
  const Holder = c.record({ before: c.f64, one: type, after: c.text });
  const property = fc.property(values, values, (a, b) => {
    using store = heap.store(type, Holder);
    using cell = heap.cell(c.list(type), [a, b]);
    store.set(a, { before: 1, one: b, after: "z" });
    expect(cell.toPlain()).toEqual([a, b]);
    expect(store.get(a)).toEqual({ before: 1, one: b, after: "z" });
    using scope = heap.scope();
    const [listA, listB] = [[a], [b]].map((one) => scope.make(c.list(type), one));
    expect([c.equals(cell.get(), [a, b]), c.hash(cell.get().pop()), store.has(b)]).toEqual([
      true,
      c.hash(listA),
      c.equals(listA, listB),
    ]);
    expect(c.compare(listA, listB) + c.compare(listB, listA)).toBe(0);
    expect([
      ...scope
        .make(c.sortedMap(type, c.i32), [
          [a, 0],
          [b, 1],
        ])
        .values(),
    ]).toEqual([[0, 1], [1], [1, 0]][c.compare(listA, listB) + 1]);
  });
  fc.assert(property, { seed: 10, numRuns: sized(30, 300) });
  expectLive(heap, 0);
});

it("follows Map's rules for NaN and -0 as keys, and keeps the sign of -0 as a value", () => {
  using store = c.createHeap().store(c.f64, c.f64, [
    [NaN, 1],
    [-0, 2],
  ]);
  store.set(0, -0).set(new Float64Array(new BigInt64Array([-1n]).buffer)[0], 3);
  expect(new Map(store)).toEqual(
    new Map([
      [NaN, 3],
      [0, -0],
    ]),
  );
  expect([...store.set(-0, 1).keys()].some((key) => Object.is(key, -0))).toBe(false);
});

it("takes any text as a field name or a key", () => {
  const names = ["__proto__", "constructor", "toString", "hash", "then", "x]); throw 1; //"];
  const heap = c.createHeap();
  using scope = heap.scope();
  for (const some of [names, names.slice(3)]) {
    const plain = Object.fromEntries(some.map((name, i) => [name, i]));
    const value = scope.make(c.record(Object.fromEntries(some.map((name) => [name, c.i32]))), plain);
    expect(some.map((name) => value.with({ hash: plain.hash })[name])).toEqual(some.map((_, i) => i));
    for (const copy of [c.toPlain(value), c.toPlain(scope.make(c.json, plain))]) {
      expect([Object.entries(copy), Object.getPrototypeOf(copy)]).toEqual([Object.entries(plain), Object.prototype]);
    }
  }
  expect(Object.keys(c.toPlain(scope.make(c.record({ constructor: c.optional(c.i32) }), {})))).toEqual([]);
});

it("reads JSON in place, in the order of its keys", () => {
  using scope = c.createHeap({ stress: 1 }).scope();
  const document = scope.make(c.json, { z: [1, "two", null], a: { b: true } });
  expect([[...document.keys()], [...document.get("z")], document.get("a").get("b"), document.has("y")]).toEqual([
    ["z", "a"],
    [1, "two", null],
    true,
    false,
  ]);
  expect([document instanceof c.JsonObject, document.get("z") instanceof c.List]).toEqual([true, true]);
  expect(JSON.stringify(scope.make(c.json, { list: document.get("z").push(document.get("a")) }))).toBe(
    '{"list":[1,"two",null,{"b":true}]}',
  );
});

describe("records and unions", () => {
  const heap = c.createHeap({ stress: 1, verify: true });

  it("update with `with`, and check their invariant each time", () => {
    using scope = heap.scope();
    const span = scope.make(Span, { low: 1, high: 2, note: "n" });
    expect([span.with({ high: 5 }), span.with({ note: undefined }), span].map(c.toPlain)).toStrictEqual([
      { low: 1, high: 5, note: "n" },
      { low: 1, high: 2 },
      { low: 1, high: 2, note: "n" },
    ]);
    expect(() => span.with({ low: 3 })).toThrow("changes breaks its invariant: low is above high.");
    expect(() => span.with({ middle: 3 })).toThrow('unknown field "middle"');
    expect(() => (span.low = 0)).toThrow(TypeError);
    expect(() => span.with.call(scope.make(Chain, { name: "" }), {})).toThrow(TypeError);
  });

  it("match exhaustively, in place or plain", () => {
    using scope = heap.scope();
    const handlers = { circle: ({ radius }) => radius, label: ({ words }) => words.length, none: () => 0 };
    const circle = scope.make(Shape, { kind: "circle", radius: 3 });
    expect([circle.with({ radius: 4 }), { kind: "none" }].map((shape) => Shape.match(shape, handlers))).toEqual([4, 0]);
    expect(() => Shape.match(circle, { circle: handlers.circle })).toThrow('no handler for the variant "label"');
    expect(() => circle.with({ kind: "none" })).toThrow("changes.kind cannot change");
    expect(scope.make(c.union({ a: c.record({ kind: c.i32 }) }, { tag: "type" }), { type: "a", kind: 1 }).type).toBe(
      "a",
    );
  });

  it.each([
    [() => c.record({ a: "i32" }), /field "a" must be a type/],
    [() => c.list(), /argument of list must be a type/],
    [() => c.union({ a: c.i32 }), /must be a record/],
    [() => c.union({}), /at least one/],
    [() => c.record({}, { invariants: 1 }), /is not an option/],
    [() => heap.cell(c.union({ a: c.record({ kind: c.i32 }) }), { kind: "a" }), /the union's tag/],
    [() => heap.store(String, c.i32), /Expected a type/],
  ])("refuse a wrong declaration (%#)", (declare, message) => {
    expect(declare).toThrow(message);
  });
});

describe("a value that does not fit", () => {
  const heap = c.createHeap({ stress: 1 });
  const cyclic = { name: "a", next: { name: "b" } };
  cyclic.next.next = cyclic;
  const loop = { pad: "x".repeat(2000), list: [] };
  loop.list.push(1, loop, loop);

  it.each([
    [c.i32, 2 ** 31, "value must be a whole number from -2147483648 to 2147483647, but is 2147483648."],
    [c.u32, -1, "from 0 to 4294967295"],
    [c.i32, 0.5, "but is 0.5"],
    [c.i64, 2n ** 63n, "a bigint from"],
    [c.u64, 1, "a bigint from"],
    [c.bool, 0, "true or false"],
    [c.bytes, [1], "a Uint8Array"],
    [c.list(c.text), "abc", "value must be an array"],
    [c.list(Shape), [{ kind: "none" }, { kind: "label", words: ["a", 5] }], "value[1].words[1] must be a string"],
    [c.list(Shape), [{ kind: "circle" }], "value[0].radius must be a number, but is undefined"],
    [Shape, { kind: "toString" }, 'value.kind must be "circle" or "label" or "none"'],
    [Shape, { kind: "circle", radius: 1, colour: 1 }, 'value has the unknown field "colour"'],
    [c.record({}), new Map(), "value must be an object"],
    [c.list(Span), [{ low: 2, high: 1 }], "value[0] breaks its invariant"],
    [
      c.map(c.text, c.i32),
      [
        ["a", 1],
        ["b", null],
      ],
      "value[1].value must be",
    ],
    [c.map(c.text, c.i32), ["ab"], "value[0] must be a [key, value] pair"],
    [c.json, { "a b": [{ when: new Date(0) }] }, 'value["a b"][0].when must be null, a boolean'],
    [c.json, [NaN], "value[0] must be"],
    [Chain, cyclic, "value.next.next contains itself"],
    [c.json, loop, "value.list[1] contains itself"],
  ])("is refused with its path, and leaks nothing (%#)", (type, input, message) => {
    expect(() => heap.cell(type, input)).toThrow(c.ValueError);
    expect(() => heap.cell(type, input)).toThrow(message);
    expectLive(heap, 0);
    expect([heap.stats().handles, heap.stack.depth]).toEqual([0, 0]);
  });
});

describe("awkward shapes", () => {
  it.each([
    ["records", Chain, (next, i) => ({ name: `n${i}`, next }), undefined, "next"],
    ["JSON", c.json, (inner, i) => (i % 2 ? [i, inner] : { inner }), null, undefined],
  ])("deeply nested %s are read, compared and printed", (_, type, wrap, core) => {
    const heap = c.createHeap({ stackBytes: 4 * KiB, nurseryBytes: 256 * KiB });
    const nest = (inner) =>
      Array.from({ length: sized(15_000, 100_000) }).reduce((value, _, i) => wrap(value, i), inner);
    heap.scope((scope) => {
      const value = scope.make(type, nest(core));
      const copy = scope.make(type, c.toPlain(value));
      expect([c.equals(value, copy), c.hash(value), c.equals(value, nest(wrap(core, 0)))]).toEqual([
        true,
        c.hash(copy),
        false,
      ]);
      expect(inspect(value, { depth: null }).length).toBeLessThan(20_000);
      expect(() => scope.make(type, nest(Symbol()))).toThrow(/^value.{1,60}….{1,60} must be/);
    });
    expectLive(heap, 0);
  });

  it("shared input stays shared, on the way in and out", () => {
    const heap = c.createHeap();
    using scope = heap.scope();
    const diamonds = (wrap) => Array.from({ length: 200 }).reduce((below) => wrap([below, below]), wrap([]));
    for (const [type, input] of [
      [Fork, diamonds((children) => ({ children }))],
      [c.json, diamonds((both) => both)],
      [c.list(c.record({ page: c.text })), Array(5000).fill({ page: "p".repeat(1e5) })],
    ]) {
      const value = scope.make(type, input);
      const copy = scope.make(type, c.toPlain(value));
      expect([c.equals(value, copy), c.hash(value)]).toEqual([true, c.hash(copy)]);
    }
    expect(heap.stats().allocatedBytes).toBeLessThan(500 * KiB);
  });

  it("an iterator may hand over the same buffer with new contents", () => {
    const buffer = new Uint8Array(2000);
    const filled = (function* () {
      for (let i = 0; i < 3; i++) yield buffer.fill(i);
    })();
    expect(
      c
        .createHeap()
        .cell(c.list(c.bytes), filled)
        .toPlain()
        .map((bytes) => bytes[0]),
    ).toEqual([0, 1, 2]);
  });
});

it("prints values as what they hold", () => {
  const heap = c.createHeap({ stress: 1 });
  const scope = heap.scope();
  const print = (type, input) => inspect(scope.make(type, input), { breakLength: Infinity, compact: true });
  expect(print(Shape, { kind: "label", words: ["a\u001b"] })).toBe(
    "{ kind: 'label', words: List(1) [ Text 'a\\x1B' ] }",
  );
  expect(print(c.sortedMap(c.i32, c.set(c.string)), [[1, ["x"]]])).toBe("SortedMap(1) { 1 => Set(1) { 'x' } }");
  expect(print(c.json, { a: [[[1]]] })).toBe("{ a: List(1) [ List(1) [ [List(1)] ] ] }");
  expect(print(c.bytes, new Uint8Array(5000))).toMatch(/^Bytes\(5000\) \[ 0, .* \.\.\. 4900 more items \]$/);
  expect(inspect(heap.store(c.text, c.i32, [["a", 1]]))).toBe("Store(1) { 'a' => 1 }");
  const list = scope.make(c.list(c.i32), []);
  scope.end();
  expect(inspect(list)).toBe("[list, no longer valid]");
});

it.each(["wasm", "shared", "resizable"])("long texts round-trip on a %s backing, whatever ends them", (backing) => {
  const heap = c.createHeap({ backing });
  for (const length of [62, 63, 64, 65, 250, 251, 252, 253, 600]) {
    for (const odd of ["", "\0", "\x7f", "\x80", "é", "\ufeff", "€", "\ud800", "😀"]) {
      for (const string of ["a".repeat(length) + odd, odd + "b".repeat(length)]) {
        heap.scope((scope) => {
          const text = scope.make(c.text, string);
          expect([text.toString(), text.slice(3, -1).toString()]).toEqual([string, string.slice(3, -1)]);
          expect(c.hash(text)).toBe(c.hash(scope.make(c.text, string[0]).concat(string.slice(1))));
        });
      }
    }
  }
});
