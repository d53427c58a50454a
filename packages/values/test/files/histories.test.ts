// What is shared on the heap is shared in the file, across members and across checkpoints.

import * as fs from "node:fs";
import * as c from "@catalpa/gc";
import { inspectFile, load, openCheckpoints, save } from "@catalpa/gc/node";
import { describe, expect, it } from "vitest";
import { KiB, MiB, PACINGS, expectLive, randomFrom, sized } from "../../../../tooling/test/heaps.js";
import { bytesOf, liveBytes, many, useFolder } from "./helpers.js";

const at = useFolder();

function documentType(more = {}) {
  return c.record({
    text: c.text,
    bytes: c.bytes,
    points: c.list(c.record({ x: c.f64, label: c.optional(c.string) })),
    names: c.map(c.string, c.either(c.i32, c.list(c.string))),
    order: c.sortedMap(c.i32, c.text),
    tags: c.set(c.i32),
    json: c.json,
    ...more,
  });
}

const documentOf = (size) => ({
  text: "some words ".repeat(size * 3),
  bytes: new Uint8Array(size * 20).fill(7),
  points: many(size, (x) => ({ x, label: x % 3 ? `point ${x}` : undefined })),
  names: many(size, (i) => [`name ${i}`, i % 2 ? i : ["a", `${i}`]]),
  order: many(size, (i) => [i, `text ${i}`]),
  tags: many(size, (i) => i),
  json: {
    wide: Object.fromEntries(many(size, (i) => [`k${i}`, { i }])),
    rows: many(size, (id) => ({ id, name: `row ${id}` })),
  },
});

/** Each is one small change to a field of a document. */
const EDITS = [
  ["text", (text, n) => text.splice(n % text.length, 1, "é!")],
  ["bytes", (bytes, n) => bytes.splice(n % (bytes.length - 1), 2, Uint8Array.of(1, 2, 3))],
  ["points", (points, n) => points.set(n % points.length, { x: -n })],
  ["points", (points, n) => points.insert(n % points.length, points.at(0))],
  ["points", (points, n) => points.slice(n % points.length).concat(points.slice(0, n % points.length))],
  ["names", (names, n) => names.set(`name ${n % 500}`, [`${n}`])],
  ["names", (names, n) => names.delete(`name ${n % 500}`)],
  ["order", (order, n) => order.set(n % 500, "new").delete((n * 7) % 500)],
  ["tags", (tags, n) => tags.add(-n)],
  ["json", (json, n) => c.setIn(json, ["wide", `k${n % 500}`], [n])],
  ["json", (json, n) => c.deleteIn(json, ["wide", `k${n % 500}`])],
  ["json", (json, n) => c.setIn(json, ["rows", n % 3, "name"], `${n}`)],
  ["json", (json, n) => c.setIn(json, [`moved ${n % 3}`], c.getIn(json, ["rows"]))],
];
const edited = (document, [field, edit], n) => c.updateIn(document, [field], (value) => edit(value, n));
const plainOf = (members) =>
  Object.entries(members).map(([name, owner]) => [name, owner.toPlain?.() ?? new Map(owner)]);

describe("random edits of several members", () => {
  it.each(many(sized(4, 200), (seed) => seed + 1))(
    "load as they were at each checkpoint, with seed %i",
    async (seed) => {
      const random = randomFrom(seed);
      const Document = documentType();
      const typesOf = (T) => ({ current: T, history: c.list(T), drafts: [c.i32, T], rows: [c.string, c.i32] });
      const options = { nurseryBytes: 64 * KiB, verify: true, maxHeapBytes: 32 * MiB };
      const heap = c.createHeap({ ...options, ...PACINGS[seed % PACINGS.length] });
      const members = {
        current: heap.cell(Document, documentOf([10, 40, 300][seed % 3])),
        history: heap.cell(c.list(Document), []),
        drafts: heap[seed % 2 ? "store" : "sortedStore"](c.i32, Document),
        rows: heap.store(c.string, c.i32),
      };
      const { current, history, drafts, rows } = members;
      const steps = [
        ...many(
          5,
          () => () => current.update((document) => edited(document, EDITS[random(EDITS.length)], random(10_000))),
        ),
        () => history.update((all) => all.push(current.get()).slice(-4)),
        () => drafts.set(random(4), current.get()),
        () => drafts.delete(random(4)),
        () => current.set(history.get().at(0) ?? drafts.view().get(random(4)) ?? current.get()),
        () => many(20, () => rows.set(`row ${random(200)}`, random(9)).delete(`row ${random(200)}`)),
      ];
      const file = await openCheckpoints(at.path, members);
      for (let round = 0; round < 8; round++) {
        for (let left = 1 + random(12); left > 0; left--) heap.scope(() => void steps[random(steps.length)]());
        const [expected, written] = [plainOf(members), file.checkpoint()];
        heap.scope(() => void steps[0]());
        await written;
        // A type that has gained a field takes the longer way, through a copy.
        const T = round % 3 === 2 ? documentType({ note: c.optional(c.text) }) : Document;
        using other = c.createHeap({ ...options, stress: round === 7 ? 499 : 0 });
        const loaded = await load(at.path, other, typesOf(T));
        expect(plainOf(loaded)).toEqual(expected);
        for (const owner of Object.values(loaded)) owner.release();
        expectLive(other, 0);
      }
      await file.close();
      for (const owner of Object.values(members)) owner.release();
      expectLive(heap, 0);
    },
  );
});

it.each(["cell", "entry"])("one small edit of a large document in a %s appends little", async (place) => {
  const [heap, Document] = [c.createHeap(), documentType()];
  const cell = heap.cell(Document, documentOf(sized(8000, 130_000)));
  const store = heap.store(c.i32, Document);
  const copyToStore = () => heap.scope(() => void store.set(1, cell.get()));
  copyToStore();
  await using file = await openCheckpoints(at.path, place === "cell" ? cell : store);
  for (const [i, edit] of EDITS.entries()) {
    cell.update((document) => edited(document, edit, 4321 + i));
    copyToStore();
    const { bytes, isWhole } = await file.checkpoint();
    expect([i, bytes > 0 && bytes < 16 * KiB, isWhole]).toEqual([i, true, false]);
  }
  const other = c.createHeap();
  const loaded = await load(at.path, other, ...(place === "cell" ? [Document] : [c.i32, Document]));
  expect(other.scope(() => c.hash(place === "cell" ? loaded.get() : loaded.view().get(1)))).toBe(
    heap.scope(() => c.hash(cell.get())),
  );
  expect(liveBytes(other)).toBeLessThan(1.1 * liveBytes(heap));
});

it.each(EDITS.map((edit, i) => [i, edit]))(
  "a history of edit %i takes no more room in a file or when loaded",
  async (_, edit) => {
    const [heap, Document] = [c.createHeap(), documentType()];
    const history = heap.cell(c.list(Document), [documentOf(500)]);
    for (let n = 1; n < 400; n++) history.update((all) => all.push(edited(all.at(-1), edit, n * 7919)));
    const [bytes, other] = [await bytesOf(history), c.createHeap()];
    const loaded = await c.loadFromStream(bytes, other, c.list(Document));
    expect(bytes.length).toBeLessThan(1.5 * liveBytes(heap));
    expect(liveBytes(other)).toBeLessThan(1.02 * liveBytes(heap));
    expect(other.scope(() => c.toPlain(loaded.get().at(-1)))).toEqual(
      heap.scope(() => c.toPlain(history.get().at(-1))),
    );
  },
);

it("snapshots of one store are written as its changes, and share their entries again", async () => {
  const heap = c.createHeap();
  const store = heap.store(
    c.i32,
    c.string,
    many(20_000, (i) => [i, `value ${i}`]),
  );
  const alone = (await bytesOf(store)).length;
  const versions = Object.fromEntries(many(10, (i) => [`v${i}`, store.set(i, "new").snapshot()]));
  await save(at.path, versions);
  const other = c.createHeap();
  const loaded = await load(at.path, other, Object.fromEntries(many(10, (i) => [`v${i}`, [c.i32, c.string]])));
  expect(plainOf(loaded)).toEqual(plainOf(versions));
  expect([fs.statSync(at.path).size < 1.1 * alone, liveBytes(other) < 1.1 * liveBytes(heap)]).toEqual([true, true]);
});

describe("several members", () => {
  const open = (heap) => ({ people: heap.sortedStore(c.string, c.i32, [["Ada", 36]]), total: heap.cell(c.f64, 1.5) });

  it("may have become more or fewer, and can all be inspected", async () => {
    const heap = c.createHeap();
    const members = open(heap);
    const file = await openCheckpoints(at.path, members);
    members.people.set("Bo", 7);
    await file.close();
    const { people, pets, mood } = await load(
      at.path,
      heap,
      { people: [c.string, c.i32], pets: [c.i32, c.i32], mood: c.text },
      { sorted: ["pets"] },
    );
    expect([people.last(), [...pets.range()], mood]).toEqual([["Bo", 7], [], undefined]);
    expect((await inspectFile(at.path)).members).toMatchObject({
      people: { holds: "sortedStore", entries: 2, types: { value: "i32" } },
      total: { holds: "cell", entries: 1, types: { value: "f64" } },
    });
  });

  it("are refused with the cause if they are of two heaps, or are asked for wrongly", async () => {
    const heap = c.createHeap();
    await expect(save(at.path, { ...open(heap), other: c.createHeap().cell(c.i32, 1) })).rejects.toMatchObject({
      code: "other-heap",
    });
    await expect(save(at.path, { count: 3 })).rejects.toThrow('not 3 as "count"');
    await save(at.path, open(heap));
    await expect(load(at.path, heap, c.f64)).rejects.toThrow('has the members "people", "total"');
    await expect(load(at.path, heap, { people: c.i32 })).rejects.toMatchObject({
      code: "other-type",
      path: "people",
      file: at.path,
    });
    await expect(load(at.path, heap, { total: c.f64 }, { sorted: ["total"] })).rejects.toThrow("names of stores");
  });
});

it("an invariant judges only the last state, and its refusal names the file and the key", async () => {
  const heap = c.createHeap();
  const declare = (invariant) => c.list(c.record({ count: c.i32 }, { invariant }));
  const [stock, Checked] = [heap.store(c.string, declare()), declare(({ count }) => count >= 0)];
  await using file = await openCheckpoints(at.path, stock.set("bolt", [{ count: -1 }]).set("nut", [{ count: -2 }]));
  stock.set("bolt", [{ count: 1 }]);
  await file.checkpoint();
  await expect(load(at.path, heap, c.string, Checked)).rejects.toMatchObject({
    code: "invalid-value",
    key: "nut",
    file: at.path,
  });
  stock.delete("nut");
  await file.checkpoint();
  expect([...(await load(at.path, heap, c.string, Checked))]).toEqual([["bolt", [{ count: 1 }]]]);
});

it("a store that all but fills its heap loads in one as large, and a smaller one names the load", async () => {
  const options = { maxHeapBytes: 2 * MiB };
  const store = c.createHeap(options).store(c.i32, c.list(c.string));
  expect(() => many(1e6, (i) => store.set(i, ["a", "x".repeat(i % 1500)]))).toThrow(c.HeapExhaustedError);
  await save(at.path, store);
  expect((await load(at.path, c.createHeap(options), c.i32, c.list(c.string))).size).toBe(store.size);
  const small = c.createHeap({ maxHeapBytes: MiB });
  const { message } = await load(at.path, small, c.i32, c.list(c.string)).catch((error) => error);
  expect([message.includes(at.path), /raw (handle|root)/.test(message)]).toEqual([true, false]);
  expectLive(small, 0);
});
