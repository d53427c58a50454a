import { createHash } from "node:crypto";
import { inspect } from "node:util";
import { serialize } from "node:v8";
import {
  LayoutError,
  bytes,
  compare,
  createHeap,
  equals,
  f64,
  hash,
  i32,
  json,
  list,
  map,
  openShared,
  optional,
  record,
  set,
  sortedMap,
  string,
  text,
  toPlain,
  union,
} from "@catalpa/gc";
import { expect, it } from "vitest";
import { MiB, expectLive } from "../../../../tooling/test/heaps.js";
import { Row, readersAgainstChurn, startReader, told, versionedStore } from "./scenarios.js";

const sharedHeap = (options = {}) => createHeap({ backing: "shared", maxHeapBytes: 8 * MiB, stress: 50, ...options });
const codeOf = (code) => expect.objectContaining({ name: "LifetimeError", code });
const shareValue = (heap, type, input, options = {}) =>
  heap.scope((scope) => heap.share(scope.make(type, input), options));

it.each([{}, { rc: "background" }, { rc: "background", verify: false, engine: "ts" }])(
  "readers get the right rows beside a churning owner, with %j",
  (options) => readersAgainstChurn(3, 5, options),
);

it("reads every kind of value through the typed API, and writes nothing to the owner's memory", () => {
  const Point = record({ x: i32, tag: text });
  const Shape = union({
    dot: Point,
    group: record({
      get members() {
        return list(Shape);
      },
    }),
  });
  const All = record({
    shape: Shape,
    page: text,
    blob: bytes,
    numbers: list(f64),
    byPoint: map(Point, i32),
    sorted: sortedMap(list(i32), string),
    seen: set(text),
    any: json,
    none: optional(i32),
  });
  const point = (x) => ({ x, tag: `p${x}` });
  const upTo = (n) => Array.from({ length: n }, (_, i) => i);
  const plain = {
    ...{
      shape: { kind: "group", members: [{ kind: "dot", ...point(1) }] },
      page: "é🌳".repeat(9000),
      blob: Uint8Array.of(1, 2),
      numbers: upTo(5000),
    },
    ...{
      byPoint: new Map(upTo(100).map((x) => [point(x), x])),
      sorted: new Map(upTo(50).map((i) => [[i, 1], `s${i}`])),
      seen: new Set(["a"]),
      any: { b: [null] },
    },
  };
  const heap = sharedHeap();
  const [token, ownHash] = heap.scope((scope) => {
    const value = scope.make(All, plain as any);
    return [structuredClone(heap.share(value).token), hash(value)] as const;
  });
  const digest = () => createHash("md5").update(new Uint8Array(heap.words.buffer)).digest("hex");
  const before = digest();

  using shared = openShared(token, All);
  expect(shared.toPlain()).toEqual(plain);
  shared.read((all: any) => {
    expect([
      all.numbers.get(4321),
      all.page.indexOf("🌳", 5),
      all.byPoint.get(point(77)),
      all.byPoint.has(point(100)),
    ]).toEqual([4321, 7, 77, false]);
    expect([...all.sorted.range({ from: [7], to: [9] })].map(([key, value]) => [toPlain(key), value])).toEqual([
      [[7, 1], "s7"],
      [[8, 1], "s8"],
    ]);
    expect([
      hash(all),
      equals(all, plain as any),
      compare(all.numbers, [1]),
      all.sorted.get([...all.sorted.keys()][3]),
    ]).toEqual([ownHash, true, -1, "s3"]);
    expect([equals(all.any.get("b"), [null]), equals(all.any, { b: [1] }), equals(all.page, "é")]).toEqual([
      true,
      false,
      false,
    ]);
    expect(inspect(all)).toMatch(/page: Text 'é🌳/);
    expect(() => all.numbers.push(1)).toThrow(codeOf("read-only"));
  });
  expect(createHeap().cell(All, shared.toPlain()).toPlain()).toEqual(plain);
  expect(digest()).toBe(before);
});

it("a token costs one collection, and is as small for a large value as for a little one", () => {
  const [small, large] = [1, 20_000].map((size) => {
    const heap = sharedHeap({ stress: 0, maxHeapBytes: 64 * MiB });
    const { rows } = versionedStore(heap, size);
    while (heap.releaseSome());
    const before = heap.stats();
    const { token } = heap.share(rows);
    const after = heap.stats();
    const text = JSON.stringify(token, (_, part) =>
      ArrayBuffer.isView(part) ? part.buffer instanceof SharedArrayBuffer : typeof part === "number" ? 0 : part,
    );
    return [
      after.collections - before.collections,
      after.allocatedBytes - before.allocatedBytes,
      serialize(text).length,
      text.includes("false"),
    ];
  });
  expect([large, small[0], small[2] < 600, small[3]]).toEqual([small, 1, true, false]);
});

it("a lease lasts until the owner and every reader have released it", () => {
  const heap = sharedHeap();
  const { rows } = versionedStore(heap, 30);
  const lease = heap.share(rows);
  const expected = [...rows];
  const [first, second] = [openShared(lease.token, i32, Row), openShared(lease.token, i32, Row)];
  const [older, iterator] = [second.snapshot(), second.keys()];
  rows.release();
  lease.release();
  expect(() => openShared(lease.token, i32, Row)).toThrow(codeOf("lease-ended"));
  first.release();
  heap.collectAll();
  expect([[...second], [...heap.store(i32, Row, older)].length, second.read((view) => view.size)]).toEqual([
    expected,
    30,
    30,
  ]);
  iterator.next();
  const escaped = second.read((view) => [view]);
  second.release();
  for (const use of [
    () => first.size,
    () => older.get(1),
    () => iterator.next(),
    () => escaped[0].size,
    () => second.release(),
  ]) {
    expect(use).toThrow(codeOf("released"));
  }
  heap.collect();
  expect(heap.stats().leases).toBe(0);
});

it("refuses other types, without keeping the lease", () => {
  const heap = sharedHeap();
  const Twin = () => record({ a: text });
  const [one, lease] = [Twin(), shareValue(heap, record({ x: Twin(), y: Twin() }), { x: { a: "1" }, y: { a: "2" } })];
  expect(() => openShared(lease.token, record({ x: one, y: record({ b: text }) }))).toThrow(
    /it has record \["a"\] where these have record \["b"\]/,
  );
  expect(() => openShared(lease.token, record({ x: one, y: record({ a: bytes }) }))).toThrow(LayoutError);
  expect(() => openShared(lease.token, text, one)).toThrow(LayoutError);
  {
    using same = openShared(lease.token, record({ x: one, y: one }));
    expect(same.toPlain().y.a).toBe("2");
  }
  lease.release();
  expectLive(heap, 0);
});

it("a lease for so many readers ends by itself, and a wrong type uses none of them up", () => {
  const heap = sharedHeap();
  const { token } = shareValue(heap, text, "twice", { readers: 2 });
  expect(() => openShared(token, bytes)).toThrow(LayoutError);
  for (let i = 0; i < 2; i++) openShared(token, text).release();
  expect(() => openShared(token, text)).toThrow(codeOf("lease-ended"));
  expectLive(heap, 0);
});

it("a worker that ends without releasing, even one that is older than the heap, gives up its lease", async () => {
  const worker = startReader();
  const heap = sharedHeap();
  const { rows, versions } = versionedStore(heap, 10);
  worker.postMessage({ token: heap.share(rows, { readers: 1 }).token, versions, passes: 1, keep: true });
  await told(worker, "done");
  rows.release();
  heap.collectAll();
  expect(heap.stats().leases).toBe(1);
  await worker.terminate();
  expectLive(heap, 0);
});

it("disposing of the heap leaves a reader the right values, and refuses new ones", async () => {
  const worker = startReader();
  const heap = sharedHeap({ rc: "background" });
  const { rows, versions } = versionedStore(heap, 200);
  const { token } = heap.share(rows);
  const done = told(worker, "done");
  worker.postMessage({ token, versions, passes: 30 });
  await told(worker, "open");
  heap.dispose();
  await done;
  await worker.terminate();
  expect(() => openShared(token, i32, Row)).toThrow(codeOf("lease-ended"));
});

it("says what is wrong with a heap, a subject or a token", () => {
  const heap = sharedHeap();
  expect(() => shareValue(createHeap(), text, "")).toThrow(/backing: "shared"/);
  expect(() => heap.share({ a: 1 } as any)).toThrow(/Only a store, a snapshot or a value/);
  expect(() => heap.share(sharedHeap().store(i32, i32))).toThrow(codeOf("other-heap"));
  expect(() => openShared(JSON.parse(JSON.stringify(shareValue(heap, text, "").token)), text)).toThrow(
    /as postMessage delivers it/,
  );
});
