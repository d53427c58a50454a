import * as c from "@catalpa/gc";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { everyType } from "../../../../tooling/test/every-type.js";
import { KiB, MiB, PACINGS, expectLive, randomFrom, sized } from "../../../../tooling/test/heaps.js";
import { STORES } from "../store-model.js";
import { bytesOf, fileOf, framesOf, liveBytes, many, varint } from "./helpers.js";

const { samples, Everything, everything, Row, rows } = everyType(c);
const STRESSED = { stress: 23, verify: true, nurseryBytes: 64 * KiB, maxHeapBytes: 16 * MiB };
const saved = (T, value) => bytesOf(c.createHeap().cell(T, value));

describe("a file", () => {
  it.each([{ engine: "ts", pageBytes: 4 * KiB }, { pacing: "none" }])(
    "gives every type back on a heap with %o",
    async (options) => {
      const heap = c.createHeap({ ...STRESSED, ...options });
      const cell = await c.loadFromStream(await saved(Everything, everything), heap, Everything);
      expect(cell.toPlain()).toEqual(everything);
      expect(Object.keys(cell.toPlain().dictionary)).toEqual(Object.keys(everything.dictionary));
      expect(heap.scope((scope) => c.equals(cell.get(), scope.make(Everything, everything)))).toBe(true);
      cell.release();
      expectLive(heap, 0);
    },
  );

  it.each(Object.keys(samples))("gives back %s as a key, a value, and flat in a cell", async (name) => {
    const [T, value] = samples[name];
    const heap = c.createHeap();
    const store = heap.store(T, T, [[value, value]]);
    const loaded = await c.loadFromStream(c.saveToStream(store), heap, T, T);
    expect([loaded.get(value), [...loaded.diff(store)]]).toEqual([value, []]);
    const cell = heap.scope(() => heap.cell(c.map(T, T), store.view()));
    expect(
      await bytesOf(cell)
        .then((bytes) => c.loadFromStream(bytes, heap, c.map(T, T)))
        .then((it) => it.toPlain()),
    ).toEqual(new Map([[value, value]]));
  });

  it.each(Object.keys(STORES).map((kind, i) => [kind, i]))(
    "has the version of its call, while %s are written and moved",
    async (kind, i) => {
      const heap = c.createHeap({ nurseryBytes: 64 * KiB, ...PACINGS[i % PACINGS.length] });
      const random = randomFrom(i + 1);
      const [K, keyOf, V, valueOf] = STORES[kind];
      const store = heap[i % 2 ? "sortedStore" : "store"](K, V);
      for (let n = 0; n < 12_000; n++) store.set(keyOf(n % 9000), valueOf(n));
      const before = store.snapshot();
      const chunks = [];
      for await (const chunk of c.saveToStream(store)) {
        chunks.push(chunk);
        for (let n = 0; n < 100; n++) store.set(keyOf(random(9000)), valueOf(random(1000))).delete(keyOf(random(9000)));
        if (chunks.length % 8 === 3) heap.compact();
      }
      const loaded = await c.loadFromStream(chunks, heap, K, V);
      expect([loaded.size, [...loaded.diff(before)], "range" in loaded]).toEqual([9000, [], i % 2 === 1]);
      [store, before, loaded].forEach((owner) => owner.release());
      expectLive(heap, 0);
    },
  );

  it("loads sorted or not as it is asked, from chunks of any size in one buffer", async () => {
    const heap = c.createHeap(STRESSED);
    const bytes = await bytesOf(c.createHeap().store(c.string, Row, rows));
    function* refilled() {
      for (let at = 0, buffer = Buffer.alloc(7); at < bytes.length; at += 7)
        yield buffer.subarray(0, Buffer.from(bytes).copy(buffer, 0, at));
    }
    const sorted = await c.loadFromStream(refilled(), heap, c.text, Row, { sorted: true });
    expect([...sorted]).toEqual(rows.toSorted(([a], [b]) => (a < b ? -1 : 1)));
    const hashed = await c.loadFromStream(await bytesOf(sorted), heap, c.text, Row, { sorted: false });
    expect([new Map(hashed), "range" in hashed]).toEqual([new Map(rows), false]);
  });

  it("keeps large shared parts shared, young or old", async () => {
    const Diamond = c.record({
      get sides() {
        return c.list(c.optional(Diamond));
      },
    });
    const History = c.record({
      texts: c.list(c.text),
      maps: c.list(c.map(c.i32, c.string)),
      documents: c.list(c.json),
      diamond: Diamond,
    });
    const heap = c.createHeap();
    const versions = (first, edit) => many(60, (i) => (first = edit(first, i)));
    const cell = heap.scope((scope) =>
      heap.cell(History, {
        texts: versions(scope.make(c.text, "some text ".repeat(20_000)), (text, i) => text.splice(i * 3001, 1, "!")),
        maps: versions(
          scope.make(
            c.map(c.i32, c.string),
            many(5000, (i) => [i, `value ${i}`]),
          ),
          (map, i) => map.set(i, "new"),
        ),
        documents: versions(scope.make(c.json, { rows: many(3000, (id) => ({ id })) }), (all, i) =>
          c.setIn(all, ["rows", i * 50, "id"], 0),
        ),
        diamond: versions(undefined, (side) => scope.make(Diamond, { sides: [side, side] })).at(-1),
      }),
    );
    const bytes = await bytesOf(cell);
    const other = c.createHeap();
    const loaded = await c.loadFromStream(bytes, other, History);
    expect(bytes.length).toBeLessThan(liveBytes(heap));
    expect(liveBytes(other)).toBeLessThan(1.1 * liveBytes(heap));
    expect(other.scope(() => c.hash(loaded.get()))).toBe(heap.scope(() => c.hash(cell.get())));
  });

  it("takes any depth, in small frames", async () => {
    let deep = [];
    for (let i = 0; i < 30_000; i++) deep = [deep, "x".repeat(i % 20)];
    const heap = c.createHeap();
    const cell = heap.cell(c.json, deep);
    const bytes = await bytesOf(cell);
    const loaded = await c.loadFromStream(bytes, heap, c.json);
    expect(heap.scope(() => c.equals(loaded.get(), cell.get()))).toBe(true);
    expect(Math.max(...framesOf(bytes).map(([, { length }]) => length))).toBeLessThan(128 * KiB);
  });

  it("lets its version go when its stream is cancelled, and fails if its heap has gone", async () => {
    const heap = c.createHeap();
    const store = heap.store(
      c.i32,
      c.json,
      many(30_000, (i) => [i, [i]]),
    );
    const [cancelled, failing] = [0, 1].map(() => c.saveToStream(store).getReader());
    for (let i = 0; i < 3; i++) await Promise.all([cancelled.read(), failing.read()]);
    await cancelled.cancel();
    store.release();
    heap.dispose();
    await expect(
      (async () => {
        while (!(await failing.read()).done);
      })(),
    ).rejects.toThrow("disposed");

    const second = c.createHeap();
    const cell = second.cell(
      c.list(c.i32),
      many(100_000, (i) => i),
    );
    const reader = c.saveToStream(cell).getReader();
    for (let i = 0; i < 3; i++) await reader.read();
    await reader.cancel();
    cell.release();
    expectLive(second, 0);
  });
});

describe("a type that has changed", () => {
  const circle = c.record({ radius: c.f64 });
  const fields = {
    id: c.i32,
    state: c.oneOf("new", "paid"),
    shapes: c.list(c.union({ circle })),
    tag: c.either(c.string),
  };
  const value = { id: 1, state: "paid", shapes: [{ kind: "circle", radius: 2 }], tag: "t" };

  it("may have gained optional fields, variants, literals and choices, in any order", async () => {
    const shapes = c.list(
      c.union({ dot: c.record({}), circle: c.record({ name: c.optional(c.text), radius: c.f64 }) }),
    );
    const Now = c.record({
      note: c.optional(c.text),
      shapes,
      tag: c.either(c.text, c.f64),
      state: c.oneOf("paid", "lost", "new"),
      id: c.i32,
    });
    const entries = many(100, (id) => [{ ...value, id }, value]);
    const [heap, Then] = [c.createHeap(STRESSED), c.record(fields)];
    const store = await c.loadFromStream(await bytesOf(c.createHeap().store(Then, Then, entries)), heap, Now, Now);
    const cell = await c.loadFromStream(await saved(c.map(Then, Then), entries), heap, c.map(Now, Now));
    expect([store.size, heap.scope(() => cell.get().size)]).toEqual([100, 100]);
    for (const [key] of entries)
      expect([store.get(key), heap.scope(() => c.toPlain(cell.get().get(key)))]).toEqual([value, value]);
  });

  it.each([
    ["value.id", { id: c.f64 }, 'is "i32" there, and "f64" here'],
    ["value.id", { id: c.optional(c.i32) }, '"optional" here'],
    ["value.name", { name: c.string }, "is not optional here"],
    ["value.state", { state: c.oneOf("new") }, "string:paid"],
    ['value.shapes[]<"circle">', { shapes: c.list(c.union({ round: circle })) }, "is there, and not here"],
    [
      'value.shapes[]<"circle">.radius',
      { shapes: c.list(c.union({ circle: c.record({}) })) },
      "is there, and not here",
    ],
    ["value.shapes[]", { shapes: c.list(c.union({ circle }, { tag: "type" })) }, "has the tag"],
  ])("is otherwise refused at %s", async (path, changes, problem) => {
    const loading = c.loadFromStream(
      await saved(c.record(fields), value),
      c.createHeap(),
      c.record({ ...fields, ...changes }),
    );
    await expect(loading).rejects.toMatchObject({
      code: "other-type",
      path,
      message: expect.stringContaining(problem),
    });
  });

  it("may have become two, each with its own invariant", async () => {
    const declare = (invariant) => c.record({ text: c.string }, { invariant });
    const [Any, Of] = [declare(), (letter) => declare(({ text }) => text[0] === letter)];
    const bytes = await saved(
      c.tuple(Any, Any),
      ["a", "b"].map((letter) => ({ text: letter })),
    );
    const heap = c.createHeap();
    const source = heap.scope((scope) => {
      const [a, b] = ["a", "b"].map((letter) => scope.make(Any, { text: letter.repeat(100) }));
      return heap.cell(c.tuple(c.list(Any), c.list(Any)), [
        [a, a],
        [b, b],
      ]);
    });
    const loaded = await c.loadFromStream(await bytesOf(source), heap, c.tuple(c.list(Of("a")), c.list(Of("b"))));
    expect(loaded.toPlain()).toEqual(source.toPlain());
    await expect(c.loadFromStream(bytes, heap, c.tuple(Of("a"), Of("a")))).rejects.toMatchObject({
      code: "invalid-value",
      path: "value[1]",
    });
  });
});

describe("a file that is refused leaves the heap as it was:", () => {
  async function codeOf(heap, bytes, ...types) {
    const error = await c.loadFromStream(bytes, heap, ...types).then(
      () => "loaded",
      (thrown) => thrown,
    );
    return error instanceof c.FileError ? error.code : error;
  }

  it("one that is cut or changed anywhere", async () => {
    const heap = c.createHeap();
    const bytes = await bytesOf(c.createHeap().store(c.string, Row, rows.slice(2, 12)));
    for (let at = 1; at < bytes.length; at++) {
      expect(await codeOf(heap, bytes.subarray(0, at), c.string, Row)).toBe("cut");
      expect(await codeOf(heap, bytes.with(at, bytes[at] ^ (1 << (at % 8))), c.string, Row)).toBe(
        at < 8 ? "foreign" : "damaged",
      );
    }
    expectLive(heap, 0);
  });

  it("one that is empty, foreign, newer, of a cell, or too large for the heap", async () => {
    const heap = c.createHeap({ maxHeapBytes: 2 * MiB });
    const frames = framesOf(await saved(c.i32, 1));
    expect(await codeOf(heap, new Uint8Array(0), c.i32)).toBe("empty");
    expect(await codeOf(heap, Buffer.from("{}"), c.i32)).toBe("foreign");
    expect(await codeOf(heap, fileOf(frames, 3), c.i32)).toBe("newer");
    expect(await codeOf(heap, fileOf(frames), c.i32, c.i32)).toBe("other-type");
    const large = await bytesOf(
      c.createHeap().store(
        c.i32,
        c.text,
        many(5000, (i) => [i, "x".repeat(i % 1200)]),
      ),
    );
    expect(await codeOf(heap, large, c.i32, c.text)).toBeInstanceOf(c.HeapExhaustedError);
    await expect(c.loadFromStream("a path", heap, c.i32)).rejects.toThrow("from a stream or a Uint8Array");
    await expect(c.loadFromStream(["text"], heap, c.i32)).rejects.toThrow("stream of Uint8Arrays");
    await expect(c.loadFromStream(large, c.i32, c.text)).rejects.toThrow("onto a heap");
    expect(() => c.saveToStream(new Map())).toThrow("Only a store, a cell or a snapshot");
    expectLive(heap, 0);
  });

  const doubling = (type, first) => [
    2 * type + 1,
    ...first,
    ...many(40, (i) => [2 * type + 1, 1, 2, 0, i, 0, i]).flat(),
  ];
  it.each([
    ["a length beyond its end", c.list(c.i32), [], varint(2 ** 40), "beyond the end"],
    ["a reference to itself", c.list(c.i32), [1, 1, 1, 0, 0], [0, 0], "definition 0"],
    ["a reference to another type", c.list(c.text), [3, 2], [0, 0], "of that type"],
    ["nesting without end", c.json, [], many(100_000, () => [5, 3]).flat(), "too deep"],
    ["a list of 2⁴⁰ elements", c.list(c.i32), doubling(0, [3, 0]), [0, 40], "longer than any"],
    ["2⁴⁰ keys", c.dictionary(c.i32), doubling(1, [3, 1, 97]), [1, 0, 40, 2], "far more room"],
    ["a key twice", c.dictionary(c.i32), [], [1, 4, 1, 97, 1, 97, 4, 0, 0], "a key twice"],
    ["a number out of range", c.u8, [], varint(256), "whole number from 0 to 255"],
  ])("one whose checksums hold, with %s", async (_, T, definitions, value, problem) => {
    const heap = c.createHeap({ maxHeapBytes: 4 * MiB });
    const [types] = framesOf(await saved(T, T === c.u8 ? 0 : T.name === "list" ? [] : {}));
    const bytes = fileOf([types, ["DEFS", definitions], ["PUTS", value], ["DONE", [1]]]);
    await expect(c.loadFromStream(bytes, heap, T)).rejects.toMatchObject({
      name: "FileError",
      message: expect.stringContaining(problem),
    });
    expectLive(heap, 0);
  });
});

it("a file from a writer that cuts its pieces anywhere gives ordinary values", async () => {
  const heap = c.createHeap(STRESSED);
  const random = randomFrom(9);
  const cut = (elements, depth = 0) => {
    if (depth > 4 || random(4) === 0) return [...varint(2 + elements.length), ...elements.flatMap(varint)];
    const ends = [...many(random(4), () => random(elements.length + 1)).sort((a, b) => a - b), elements.length];
    return [1, ends.length, ...ends.flatMap((end, i) => cut(elements.slice(ends[i - 1] ?? 0, end), depth + 1))];
  };
  for (const [T, toInput] of [[c.list(c.u32)], [c.set(c.u32)], [c.text, (units) => String.fromCharCode(...units)]]) {
    const [types] = framesOf(await saved(T, toInput?.([]) ?? []));
    for (let round = 0; round < sized(10, 25); round++) {
      const elements = many(random([20, 400][round % 2]), () => random(500));
      using cell = await c.loadFromStream(fileOf([types, ["PUTS", cut(elements)], ["DONE", [1]]]), heap, T);
      heap.scope((scope) => {
        const edit = (value) => value.add?.(7).delete(8) ?? value.concat(value).slice(1);
        expect(c.toPlain(edit(cell.get()))).toEqual(c.toPlain(edit(scope.make(T, toInput?.(elements) ?? elements))));
      });
    }
  }
  expectLive(heap, 0);
});

it("is the same where there is no eval", async () => {
  const bytes = await bytesOf(c.createHeap().store(c.string, Row, rows));
  const heap = c.createHeap();
  onTestFinished(() => void vi.unstubAllGlobals());
  vi.stubGlobal("Function", function () {
    throw new EvalError("refused");
  });
  const loaded = await c.loadFromStream(bytes, heap, c.string, Row);
  const chunks = [];
  for await (const chunk of c.saveToStream(loaded)) chunks.push(chunk);
  expect(Buffer.concat(chunks).equals(bytes)).toBe(true);
});
