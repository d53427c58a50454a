import * as c from "@catalpa/gc";
import fc from "fast-check";
import { expect, it } from "vitest";
import { KiB, expectLive, randomFrom, sized } from "../../../tooling/test/heaps.js";

const many = (count, make) => Array.from({ length: count }, (_, i) => make(i));

/** Makes the changes to a plain value, and checks what each says was there. */
function apply(value, changes) {
  const root = { value: structuredClone(value) };
  for (const { kind, path, before, after } of changes) {
    const steps = ["value", ...path];
    const key = steps.pop();
    const parent = steps.reduce((part, step) => (part instanceof Map ? part.get(step) : part[step]), root);
    const [isKeyed, isList] = [parent instanceof Map || parent instanceof Set, Array.isArray(parent)];
    if (kind !== "added") expect(parent instanceof Set ? key : isKeyed ? parent.get(key) : parent[key]).toEqual(before);
    if (isList) parent.splice(key, Number(kind !== "added"), ...(kind === "deleted" ? [] : [after]));
    else if (kind === "deleted") expect(isKeyed ? parent.delete(key) : Reflect.deleteProperty(parent, key)).toBe(true);
    else if (isKeyed) (parent.set ?? parent.add).call(parent, key, after);
    else Object.defineProperty(parent, key, { value: after, enumerable: true, writable: true, configurable: true });
  }
  return root.value;
}

const brief = (changes) => [...changes].map(({ kind, path, before, after }) => [kind, path.join("/"), before, after]);

it("turns any JSON into any other", () => {
  const heap = c.createHeap({ nurseryBytes: 64 * KiB });
  const small = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(0, -0, 1, null, true, "a", "longer"),
      fc.array(tie("value"), { maxLength: 25, size: "medium" }),
      fc.dictionary(fc.constantFrom(..."abcdefghijklmnopqrst012", "__proto__"), tie("value"), {
        maxKeys: 20,
        noNullPrototype: true,
      }),
    ),
  })).value;
  fc.assert(
    fc.property(small, small, (a, b) => {
      using older = heap.cell(c.json, a);
      using newer = heap.cell(c.json, b);
      using same = heap.cell(c.json, a);
      expect([apply(a, older.diff(newer)), [...older.diff(same)]]).toEqual([b, []]);
    }),
    { seed: 1, numRuns: sized(150, 5000) },
  );
  expectLive(heap, 0);
});

const Shape = c.union({
  dot: c.record({ x: c.f64, label: c.optional(c.string) }),
  line: c.record({ ends: c.tuple(c.i32, c.nullable(c.i32)) }),
});
const Document = c.record({
  title: c.text,
  numbers: c.list(c.i32),
  shapes: c.list(Shape),
  names: c.map(c.string, c.list(c.string)),
  tags: c.set(c.i32),
  json: c.json,
});
const shapeOf = (n) =>
  n % 3 ? { kind: "dot", x: n, ...(n % 2 && { label: `${n}` }) } : { kind: "line", ends: [n, n % 2 ? null : 1] };
const documentOf = (size) => ({
  title: "Title",
  numbers: many(size, (i) => i % 3),
  shapes: many(size, shapeOf),
  names: many(size, (i) => [`name ${i}`, ["a"]]),
  tags: many(size, (i) => i),
  json: {
    wide: Object.fromEntries(many(size, (i) => [i % 9 ? `k${i}` : i, { i }])),
    rows: many(size, (id) => ({ id, tags: [id] })),
  },
});
const inList = (path, make) => [
  [path, (list, n) => list.insert(n % list.length, make(n))],
  [path, (list, n) => list.remove(n % list.length)],
  [path, (list, n) => list.set(n % list.length, make(n))],
];
/** Each changes one part. */
const EDITS = [
  [["title"], (title, n) => title.concat(`${n}`)],
  ...inList(["numbers"], (n) => -n - 1),
  ...inList(["shapes"], (n) => shapeOf(n + 1e6)).slice(0, 2),
  ...inList(["json", "rows"], (n) => `${n}`),
  [["names"], (names, n) => names.set(`name ${n % 700}`, ["a", `${n}`])],
  [["names"], (names, n) => names.delete(`name ${n % 600}`)],
  [["tags"], (tags, n) => tags.add(-n - 1)],
  [["json", "wide"], (wide, n) => wide.set(`k${n % 700}`, { i: -n - 1 })],
  [["json", "wide"], (wide, n) => wide.set(`${n % 700}`, { i: -n - 1 })],
  [["json", "wide"], (wide, n) => wide.delete(`k${(n % 60) * 9 + 1}`)],
];

it.each(many(sized(2, 60), (i) => i + 1))(
  "gives no more changes than there were edits, across failing batches, with seed %i",
  (seed) => {
    const random = randomFrom(seed);
    const heap = c.createHeap({ nurseryBytes: 64 * KiB, stress: 997, verify: true });
    const cell = heap.cell(Document, documentOf(600));
    const edit = () => {
      const [path, change] = EDITS[random(EDITS.length)];
      cell.update((document) => c.updateIn(document, path, (part) => change(part, random(100_000))));
    };
    for (let round = 0; round < 25; round++) {
      using before = cell.snapshot();
      const count = random(4);
      many(count, edit);
      expect(() => heap.batch(() => (edit(), cell.set(null)))).toThrow(c.ValueError);
      // A copy shares nothing.
      using copy = round % 5 ? cell.snapshot() : heap.cell(Document, cell.toPlain());
      const [changes, [older, newer]] = [[...before.diff(copy)], [before.toPlain(), cell.toPlain()]];
      expect(changes.length).toBeLessThanOrEqual(count);
      expect([apply(older, changes), apply(newer, copy.diff(before))]).toEqual([newer, older]);
    }
    cell.release();
    expectLive(heap, 0);
  },
);

it("tells an absent field, a variant and a custom value from their parts, and hides the kind", () => {
  const heap = c.createHeap({ stress: 1 });
  const link = c.custom(c.tuple(c.string), {
    encode: (href) => [href],
    decode: ([href]) => (heap.cell(c.text, href).release(), href),
  });
  const T = c.tuple(Shape, Shape, Shape, c.map(link, link), c.optional(c.i32));
  const older = heap.cell(T, [{ kind: "dot", x: 0 }, shapeOf(1), shapeOf(0), [["a", "b"]], 1]);
  const newer = heap.cell(T, [{ kind: "dot", x: -0, label: "new" }, shapeOf(0), shapeOf(3), [["a", "c"]], undefined]);
  expect(brief(older.diff(newer))).toEqual([
    ["changed", "0/x", 0, -0],
    ["added", "0/label", undefined, "new"],
    ["changed", "1", shapeOf(1), shapeOf(0)],
    ["changed", "2/ends/0", 0, 3],
    ["changed", "2/ends/1", 1, null],
    ["changed", "3/a", "b", "c"],
    ["changed", "4", 1, undefined],
  ]);
  expect(Object.keys(older.diff(newer).next().value)).toEqual(["path", "before", "after"]);
  expect(() => older.diff(heap.cell(c.i32, 1))).toThrow("the same type");
});

it("reports a replacement as one change, also beside an insertion", () => {
  const heap = c.createHeap();
  const [older, newer] = [
    [1, 2, 3, 4, 5, 6],
    [1, 9, 2, 3, 8, 5, 6],
  ].map((list) => heap.cell(c.list(c.i32), list));
  expect(brief(older.diff(newer))).toEqual([
    ["added", "1", undefined, 9],
    ["changed", "4", 4, 8],
  ]);
});

it("lines up lists that share nothing and differ in thousands of places", () => {
  const heap = c.createHeap();
  const older = many(20_000, (id) => ({ id }));
  const newer = older.flatMap((row) => (row.id % 10 === 0 ? [row, { id: -row.id - 1 }] : [row]));
  const changes = [...heap.cell(c.json, older).diff(heap.cell(c.json, newer))];
  expect([changes.length, apply(older, changes)]).toEqual([2000, newer]);
});

it("a store's change has a kind that tells an added undefined from a deleted one", () => {
  const store = c.createHeap().store(c.string, c.optional(c.i32));
  const versions = [store.snapshot(), store.set("k", undefined).snapshot(), store.set("k", 1).snapshot()];
  const changes = [
    [0, 1],
    [1, 0],
    [1, 2],
  ].flatMap(([a, b]) => [...versions[a].diff(versions[b])]);
  expect([changes.map(({ kind }) => kind), Object.keys(changes[0])]).toEqual([
    ["added", "deleted", "changed"],
    ["key", "before", "after"],
  ]);
});
