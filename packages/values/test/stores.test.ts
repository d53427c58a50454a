import { execFileSync } from "node:child_process";
import { Space } from "@catalpa/alloc";
import * as c from "@catalpa/gc";
import { Roots } from "@catalpa/roots";
import { afterEach, describe, expect, it, vi } from "vitest";
import { GiB, KiB, MiB, expectLive, objectWith, sized } from "../../../tooling/test/heaps.js";
import { STORES, runStoreModel } from "./store-model.js";

const SMALL = { roots: "precise", pageBytes: 2 * KiB, nurseryBytes: 64 * KiB, maxHeapBytes: 16 * MiB };
const range = (length) => Array.from({ length }, (_, i) => i);
afterEach(() => vi.restoreAllMocks());

describe.each(Object.keys(STORES))("a store of %s matches its model", (kind) => {
  it.each([
    [{ stress: 1 }, 400, 60],
    [{ stress: 9, sliceBytes: 8, verify: true, backing: "shared" }, 500, 120],
    [{ stress: 60, sliceBytes: 400, rc: "background" }, 1500, 400],
    [{ stress: 13, pacing: "none", engine: "ts", verify: true, baseAddress: 3 * GiB }, 600, 120],
    [{ sliceBytes: 2 * KiB, verify: true }, 3000, 600],
  ])("with %j", (options, steps, keys) => {
    using heap = c.createHeap({ ...SMALL, ...options });
    runStoreModel(heap, steps + kind.length, steps * sized(0.6, 10), keys, kind);
  });
});

describe("a planted fault is caught:", () => {
  const run = (options) => runStoreModel(c.createHeap({ ...SMALL, ...options }), 3, 3000, 300, "numbers to numbers");
  const SlotLog = Object.getPrototypeOf(new Roots(new Space({ maxHeapBytes: MiB })).slots);

  /** The class is private, so it is caught as its first instance sets a field. */
  const ownershipPrototype = () =>
    Object.getPrototypeOf(objectWith("sharedUpTo", () => c.createHeap(SMALL).store(c.i32, c.i32)));

  it("an escape that starts no new epoch", () => {
    const prototype = ownershipPrototype();
    const { escape } = prototype;
    vi.spyOn(prototype, "escape").mockImplementation(function (escaped) {
      const { sharedUpTo } = this;
      return [escape.call(this, escaped), (this.sharedUpTo = sharedUpTo)][0];
    });
    expect(() => run({})).toThrow(/^(A snapshot|An iterator) differs from its model/);
  });

  it("a view whose nodes are taken back", () => {
    vi.spyOn(ownershipPrototype(), "escapeForGood").mockImplementation(() => undefined);
    expect(() => run({})).toThrow(/^A (view|second store) differs from its model/);
  });

  it("a write that is not logged", () => {
    vi.spyOn(SlotLog, "note").mockImplementation(() => undefined);
    expect(() => run({ verify: true, stress: 50 })).toThrow(/old "Key\w+".* is to the young|has leaked/);
  });

  it("a write to a frozen node", () => {
    vi.spyOn(SlotLog, "canWrite").mockImplementation(() => true);
    expect(() => run({ verify: true, stress: 50, sliceBytes: 8 })).toThrow(
      /(frozen|old) "Key\w+".* is to the young|the log has put|logged slot counts the frozen/,
    );
  });
});

describe("what a write allocates", () => {
  const heap = c.createHeap();
  const store = heap.store(
    c.i32,
    c.string,
    range(50_000).map((key) => [key, "before"]),
  );
  heap.collect();
  const bytesOf = (write) => {
    const before = heap.stats().allocatedBytes;
    write();
    return heap.stats().allocatedBytes - before;
  };

  it("nothing for a value of about the same size, or for a deletion", () => {
    expect([bytesOf(() => store.set(1, "after")), bytesOf(() => store.delete(2))]).toEqual([0, 0]);
  });

  it("just the entry for a new key or a longer value", () => {
    expect([bytesOf(() => store.set(2, "again")), bytesOf(() => store.set(3, "x".repeat(19)))]).toEqual([20, 32]);
  });

  it("a path while a snapshot or an iterator is held, and nothing again once they have ended", () => {
    const [snapshot, iterator] = [store.snapshot(), store.keys()];
    expect(bytesOf(() => store.set(4, "after"))).toBeGreaterThan(500);
    iterator.next();
    snapshot.release();
    expect(bytesOf(() => store.set(5, "after"))).toBeGreaterThan(500);
    iterator.return();
    store.batch(() => undefined);
    expect(bytesOf(() => store.set(6, "after"))).toBe(0);
  });
});

describe("a flat value", () => {
  const Shape = c.union({ dot: c.record({}), box: c.record({ sides: c.list(c.nullable(c.u32)), constructor: c.u64 }) });
  const Value = c.record({ a: c.i32, 'b"\u2028${x}': c.optional(c.bytes), shapes: c.list(Shape), end: c.text });
  const valueWith = (end) => ({
    a: -1,
    'b"\u2028${x}': Uint8Array.of(255, 0),
    shapes: [{ kind: "dot" }, { kind: "box", sides: [null, 2 ** 32 - 1], constructor: 2n ** 64n - 1n }],
    end,
  });
  const heap = c.createHeap({ backing: "shared" });

  it("is one object, and comes back whole at every length up to and past the limit", () => {
    using store = heap.store(c.i32, Value, [[0, valueWith("")]]);
    expectLive(heap, 2);
    for (const unit of ["a", "é", "\ud800", "Ã©"]) {
      for (let length = 0; length < 1100; length++) {
        expect(store.set(0, valueWith(unit.repeat(length))).get(0).end).toBe(unit.repeat(length));
      }
    }
    expect(store.get(0)).toEqual(valueWith("Ã©".repeat(1099)));
  });

  it("equals, hashes and orders as the same value does anywhere else", () => {
    const entries = range(40).map((key) => [`k${key}`, valueWith("é".repeat(key * 30))]);
    using store = heap.store(c.text, Value, entries);
    using scope = heap.scope();
    const [flat, whole] = [store.view(), scope.make(c.map(c.text, Value), entries)];
    expect([c.equals(flat, whole), c.equals(whole, flat), c.hash(flat)]).toEqual([true, true, c.hash(whole)]);
    const later = whole.set("k1", valueWith("ê"));
    expect([c.compare(flat, later), c.compare(later, flat), c.equals(flat.set("k1", valueWith("ê")), later)]).toEqual([
      -1,
      1,
      true,
    ]);
    expect([...store.keys()]).toEqual([...whole.keys()].map(String));
  });

  it("has each getter read once, wherever it turns out too large or wrong", () => {
    using store = heap.store(c.i32, c.list(c.record({ a: c.text, b: c.text })));
    for (const odd of ["fits", "x".repeat(2000), 7]) {
      for (let at = 0; at < 4; at++) {
        const reads = [];
        const read = (i) => (reads.push(i), i === at ? odd : `${i}`);
        const pair = (i) => Object.defineProperties({}, { a: { get: () => read(i) }, b: { get: () => read(i + 1) } });
        const write = () => store.set(0, [pair(0), pair(2)]);
        if (odd === 7) expect(write).toThrow(`value[${at >> 1}].${"ab"[at % 2]} must be a string, but is 7.`);
        else expect(write().get(0).flatMap(Object.values)).toEqual(["0", "1", "2", "3"].with(at, odd));
        expect(reads).toEqual(range(odd === 7 ? at + 1 : 4));
      }
    }
  });

  it("can be viewed by a reader, who cannot edit it, until the lease ends", () => {
    using store = heap.store(c.text, Value, [["key", valueWith("end")]]);
    using lease = heap.share(store);
    const shared = c.openShared(lease.token, c.text, Value);
    const kept = shared.read((map) => {
      const [[key, value]] = map;
      expect([map.has(key), value.shapes.at(1).sides.at(1), c.equals(value, map.get("key"))]).toEqual([
        true,
        2 ** 32 - 1,
        true,
      ]);
      for (const edit of [() => value.with({ a: 1 }), () => key.concat("s"), () => value.shapes.pop()])
        expect(edit).toThrow(expect.objectContaining({ code: "read-only" }));
      return value;
    });
    expect(() => kept.a).toThrow(expect.objectContaining({ code: "scope-ended" }));
    shared.read((map) => {
      const value = map.get("key");
      shared.release();
      expect(() => value.a).toThrow(expect.objectContaining({ code: "released" }));
    });
  });

  it("needs no eval", () => {
    const program = `import * as c from ${JSON.stringify(new URL("../../gc/dist/index.js", import.meta.url).href)};
      const Row = c.record({ id: c.i32, note: c.optional(c.string), tags: c.list(c.record({ name: c.text })) });
      const heap = c.createHeap(), store = heap.store(c.string, Row, [["a", { id: 1, tags: [{ name: "日本" }] }]]);
      heap.collectAll();
      console.log(JSON.stringify([heap.stats().liveObjects, store.get("a"), ...store.select("tags")]));`;
    const printed = execFileSync(process.execPath, [
      "--disallow-code-generation-from-strings",
      "--input-type=module",
      "-e",
      program,
    ]);
    const tags = [{ name: "日本" }];
    expect(JSON.parse(printed)).toEqual([2, { id: 1, tags }, ["a", { tags }]]);
  });
});

describe("select", () => {
  const City = c.record({ name: c.string, area: c.optional(c.f64), story: c.text, people: c.i32 });
  const cities = new Map([
    [1, { name: "Oslo", story: "short", people: 700 }],
    [2, { name: "Rome", area: 1.5, story: "long ".repeat(900), people: 2800 }],
  ]);

  it("gives just the fields that are named, of flat values and of others, and follows later writes", () => {
    const store = c.createHeap().store(c.i32, City, cities);
    const [sizes, before] = [store.select("people", "area"), store.snapshot().select("name")];
    expect(new Map(sizes)).toStrictEqual(
      new Map([
        [1, { people: 700 }],
        [2, { area: 1.5, people: 2800 }],
      ]),
    );
    store.delete(1);
    expect([sizes.size, sizes.get(1), before.get(1), store.select().get(2)]).toStrictEqual([
      1,
      undefined,
      { name: "Oslo" },
      {},
    ]);
    store.release();
    expect(() => sizes.get(2)).toThrow(expect.objectContaining({ code: "released" }));
  });

  it("names a field that is not there, and a type that has none", () => {
    const heap = c.createHeap();
    expect(() => heap.store(c.i32, City).select("nmae")).toThrow(/no field "nmae" to select. The fields are: "name"/);
    expect(() => heap.store(c.i32, c.json).select("a")).toThrow(/Only the fields of a record .* json/);
  });
});

describe("filling from an iterable", () => {
  it.each([0, 1, 14, 15, 17, 196, 197, 256, 2745])("gives the store that %d writes give", (count) => {
    const heap = c.createHeap({ ...SMALL, stress: 97, verify: count < 1000 });
    const entries = range(count).map((i) => [`key ${(i * i) % 4099}`, "v".repeat(i % 9 === 0 ? 1100 : i % 40)]);
    const [filled, written] = [heap.store(c.string, c.string, entries), heap.store(c.string, c.string)];
    for (const entry of entries) written.set(...entry);
    expect([filled.size, ...filled]).toEqual([new Map(entries).size, ...written]);
    expect([...written.keys()].filter((key) => !filled.delete(key))).toEqual([]);
    [filled, written].forEach((store) => store.release());
    expectLive(heap, 0);
  });

  it("allocates hardly more than it keeps", () => {
    const heap = c.createHeap();
    using store = heap.store(c.i32, c.f64, range(20_000).entries());
    heap.collectAll();
    expect([store.get(19_999), heap.stats().allocatedBytes < 1.2 * heap.stats().liveBytes]).toEqual([19_999, true]);
  });

  it("needs no room for the entries that later ones replace", () => {
    function* updates() {
      for (let i = 0; i < 100_000; i++) yield [i % 100, `update ${i}`];
    }
    using store = c.createHeap({ maxHeapBytes: 512 * KiB }).store(c.i32, c.string, updates());
    expect([store.size, store.get(99)]).toEqual([100, "update 99999"]);
  });

  it("names the entry that is wrong, and keeps nothing", () => {
    const heap = c.createHeap();
    const entries = range(500).map((i) => [i, { x: i === 400 ? "no" : i }]);
    expect(() => heap.store(c.i32, c.record({ x: c.i32 }), entries)).toThrow("entries[400].value.x must be a whole");
    expect(heap.handles.count).toBe(0);
    expectLive(heap, 0);
  });
});
