import { isDeepStrictEqual } from "node:util";
import * as c from "@catalpa/gc";
import { describe, expect, it, vi } from "vitest";
import { KiB, PACINGS, expectLive, objectWith, randomFrom, sized } from "../../../tooling/test/heaps.js";
import { ELEMENTS } from "./models.js";
import { STORES, runStoreModel } from "./store-model.js";

const STRESSED = { stress: 7, verify: true, nurseryBytes: 64 * KiB, maxHeapBytes: 8192 * KiB };
const numbered = (count, value = (i) => i) => Array.from({ length: count }, (_, i) => [i, value(i)]);
const byKey = (changes) => [...changes].sort((a, b) => a.key - b.key);

describe("diff and restore", () => {
  it.each(
    Object.keys(STORES).flatMap((kind, i) =>
      [["store", "sortedStore"][i % 2], ["sortedStore", "store"][i % 2]].map((make) => [make, kind, i]),
    ),
  )("a %s of %s follows its model through any history", (make, kind, i) => {
    const heap = c.createHeap({ ...STRESSED, stress: 61, verify: false, ...PACINGS[i % PACINGS.length] });
    const random = randomFrom(i + 1);
    const [K, keyOf, V, valueOf] = STORES[kind];
    const stores = [0, 1].map(() => ({ owner: heap[make](K, V), model: new Map() }));
    const kept = [];
    const pick = () => [...stores, ...kept][random(stores.length + kept.length)];
    const expectDiff = (changes, older, newer) => {
      const keys = [...new Set([...older.model.keys(), ...newer.model.keys()])];
      const side = ({ model }, key) => (model.has(key) ? valueOf(model.get(key)) : undefined);
      const expected = keys
        .map((key) => ({ key: keyOf(key), before: side(older, key), after: side(newer, key) }))
        .filter(({ before, after }) => !isDeepStrictEqual(before, after));
      const named = (all) =>
        new Map(all.map((change) => [String(Object.values(Object(change.key))) + change.key, change]));
      expect(changes.length).toBe(expected.length);
      expect(isDeepStrictEqual(named(changes), named(expected))).toBe(true);
    };
    for (let step = 0; step < sized(80, 3000); step++) {
      const store = stores[random(2)];
      for (let writes = random([4, 150][random(2)]); writes > 0; writes--) {
        const [key, value] = [random(400), random(6)];
        if (random(4) === 0) expect(store.owner.delete(keyOf(key))).toBe(store.model.delete(key));
        else store.owner.set(keyOf(key), valueOf(store.model.set(key, value).get(key)));
      }
      const [older, newer, choice] = [pick(), pick(), random(10)];
      if (choice < 3) kept.push({ owner: older.owner.snapshot(), model: new Map(older.model) });
      else if (choice < 6) Object.assign(store, { model: new Map(older.model) }).owner.restore(older.owner);
      else if (choice === 6) heap.compact();
      if (choice === 7) {
        const plain = (value) => (typeof value === "object" ? c.toPlain(value) : value);
        const copy = ({ key, before, after }) => ({ key: plain(key), before: plain(before), after: plain(after) });
        expectDiff(
          heap.scope(() => [...older.owner.view().diff(newer.owner.view())].map(copy)),
          older,
          newer,
        );
      } else {
        expectDiff([...older.owner.diff(newer.owner)], older, newer);
      }
      if (kept.length > 3) kept.splice(random(kept.length), 1)[0].owner.release();
    }
    for (const { owner } of [...stores, ...kept]) owner.release();
    expectLive(heap, 0);
  });

  it("takes steps for what has changed, and not for what is shared", () => {
    const heap = c.createHeap();
    const tree = objectWith("lastEpoch", () => heap.store(c.i32, c.i32));
    const store = heap.store(c.i32, c.i32, numbered(100_000));
    const before = store.snapshot();
    store.set(5, -5).set(-1, 1).delete(70_000);
    // Every step asks a node for a child.
    const childOf = vi.spyOn(tree, "childOf");
    expect(byKey(before.diff(store))).toEqual([
      { key: -1, before: undefined, after: 1 },
      { key: 5, before: 5, after: -5 },
      { key: 70_000, before: 70_000, after: undefined },
    ]);
    expect(childOf.mock.calls.length).toSatisfy((steps) => steps > 0 && steps < 1000);
  });

  it("tells -0 from 0, and not NaN from NaN", () => {
    const heap = c.createHeap();
    for (const [V, of] of [
      [c.f64, (x) => x],
      [c.list(c.f64), (x) => [x]],
    ]) {
      const [a, b] = [0, -0].map((zero) =>
        heap.store(c.i32, V, [
          [1, of(zero)],
          [2, of(NaN)],
        ]),
      );
      expect([...a.diff(b)]).toEqual([{ key: 1, before: of(0), after: of(-0) }]);
    }
  });

  it("sees the versions of its first step, and lets them go when it is closed", () => {
    const heap = c.createHeap(STRESSED);
    const store = heap.store(c.i32, c.i32);
    const empty = store.snapshot();
    for (const [key, value] of numbered(100)) store.set(key, value);
    let count = 0;
    for (const { key } of empty.diff(store)) count += Number(store.set(key + 100, 0).delete(key));
    expect([count, store.size]).toEqual([100, 100]);
    const [first] = empty.diff(store);
    expect(first.after).toBe(0);
    [empty, store].forEach((owner) => owner.release());
    expectLive(heap, 0);
  });

  it("restores without allocating, as often as it is asked", () => {
    const heap = c.createHeap();
    const store = heap.store(c.i32, c.i32, numbered(10_000));
    const before = store.snapshot();
    const after = store.set(1, -1).snapshot();
    const { allocatedBytes } = heap.stats();
    expect([before, after, before].map((version) => (store.restore(version), store.get(1)))).toEqual([1, -1, 1]);
    expect(heap.stats().allocatedBytes).toBe(allocatedBytes);
  });

  it("refuses what is no version of the same types, and changes nothing", () => {
    const heap = c.createHeap();
    const store = heap.store(c.i32, c.i32, [[1, 1]]);
    const released = store.snapshot();
    released.release();
    for (const method of ["diff", "restore"]) {
      expect(() => store[method](new Map())).toThrow(`${method} takes a snapshot or a store`);
      expect(() => store[method](heap.store(c.i32, c.f64))).toThrow("Their types differ");
      expect(() => store[method](heap.sortedStore(c.i32, c.i32))).toThrow("Only one of them is sorted");
      expect(() => store[method](c.createHeap().store(c.i32, c.i32))).toThrow("another heap");
      expect(() => store[method](released)).toThrow("has been released");
    }
    expect([...store]).toEqual([[1, 1]]);
  });
});

describe("a sorted store", () => {
  it.each(Object.keys(STORES))("of %s is all that a store is", (kind) => {
    const heap = c.createHeap({ ...STRESSED, stress: 31, backing: "shared" });
    runStoreModel(heap, 3, sized(500, 20_000), 150, kind, "sortedStore");
  });

  it.each(Object.keys(ELEMENTS))("finds ranges and the nearest of %s keys", (element) => {
    const heap = c.createHeap({ ...STRESSED, stress: 41 });
    const random = randomFrom(5);
    const [K, make] = ELEMENTS[element];
    const order = (a, b) =>
      typeof a === "object" ? a.group - b.group || order(a.name, b.name) : a < b ? -1 : Number(a > b);
    for (const count of [0, 1, 17, 600]) {
      const pairs = [...new Map(numbered(count, () => random(1000)).map(([i, n]) => [n, [make(n), i]])).values()];
      using store = heap.sortedStore(K, c.i32, pairs.slice(0, count / 2));
      for (const [key, value] of pairs.slice(count / 2)) store.set(key, value);
      using snapshot = store.snapshot();
      pairs.sort(([a], [b]) => order(a, b));
      expect([[...store], store.first(), snapshot.last()]).toEqual([pairs, pairs[0], pairs.at(-1)]);
      for (let i = 0; i < 40; i++) {
        const [key, from, to] = [1000, 1100, 1100].map(random).map((n) => (n < 1000 ? make(n) : undefined));
        const inRange = pairs.filter(
          ([k]) => (from === undefined || order(k, from) >= 0) && (to === undefined || order(k, to) < 0),
        );
        expect([...store.range({ from, to })]).toEqual(inRange);
        expect([...snapshot.range({ from, to, reverse: true })]).toEqual(inRange.toReversed());
        expect(heap.scope(() => [...store.view().range({ from, to, reverse: true })].map(([, n]) => n))).toEqual(
          inRange.map(([, n]) => n).reverse(),
        );
        expect(store.floor(key)).toEqual(pairs.findLast(([k]) => order(k, key) <= 0));
        expect(snapshot.ceiling(key)).toEqual(pairs.find(([k]) => order(k, key) >= 0));
      }
    }
    expectLive(heap, 0);
  });

  it.each([c.string, c.bytes])("finds keys that start alike, between writes and in old versions", (K) => {
    const heap = c.createHeap();
    const random = randomFrom(8);
    const units = K === c.bytes ? "\0a\x7f\x80\xff" : "\0a\x7f\x80日\uffff";
    const starts = ["", "user:", "user:0000", "x".repeat(255), "x".repeat(1100)];
    const nameOf = () =>
      starts[random(5)] +
      numbered(random(7), () => units[random(units.length)])
        .map(([, unit]) => unit)
        .join("");
    const keyOf = (name) => (K === c.bytes ? new Uint8Array(Buffer.from(name, "latin1")) : name);
    const [store, model] = [heap.sortedStore(K, c.string), new Set()];
    let [old, oldNames] = [store.snapshot(), []];
    for (let step = 0; step < sized(6000, 300_000); step++) {
      const [name, choice] = [nameOf(), random(10)];
      expect(store.get(keyOf(name))).toBe(model.has(name) ? name : undefined);
      if (choice < 3) store.set(keyOf(name), (model.add(name), name));
      else if (choice < 5) expect(store.delete(keyOf(name))).toBe(model.delete(name));
      else expect(old.ceiling(keyOf(name))?.[1]).toBe(oldNames.find((other) => other >= name));
      if (step % 1000 === 0) [old, oldNames] = [(old.release(), store.snapshot()), [...model].sort()];
    }
    expect([...store.values()]).toEqual([...model].sort());
  });

  it.each([false, true])("can be emptied from a range, reversed: %s", (reverse) => {
    const heap = c.createHeap(STRESSED);
    using store = heap.sortedStore(c.i32, c.i32, numbered(1000));
    for (const [key] of store.range({ from: 2, to: 999, reverse })) store.delete(key);
    expect([...store.keys()]).toEqual([0, 1, 999]);
  });

  it("keeps its order for a reader, and refuses a wrong bound", () => {
    const heap = c.createHeap({ backing: "shared" });
    const store = heap.sortedStore(c.i32, c.i32, numbered(100));
    using shared = c.openShared(heap.share(store).token, c.i32, c.i32);
    expect([shared.last(), [...shared.range({ to: 2 })]]).toEqual([[99, 99], numbered(2)]);
    expect(() => [...store.range({ from: "a" })]).toThrow(c.ValueError);
    expect(() => store.floor(undefined)).toThrow(c.ValueError);
    expect(() => store.range({ form: 1 })).toThrow(c.OptionError);
    expect(() => store.range({ reverse: "yes" })).toThrow(c.OptionError);
  });
});

describe("several stores and cells", () => {
  function owners() {
    const heap = c.createHeap(STRESSED);
    const all = [
      heap.store(c.i32, c.string, [[1, "a"]]),
      heap.sortedStore(c.string, c.i32, [["a", 1]]),
      heap.cell(c.i32, 1),
    ];
    const read = ([users, index, count] = all) => [[...users], [...index], count.toPlain()];
    const add = (id, name) => [all[0].set(id, name), all[1].set(name, id), all[2].update((n) => n + 1)];
    return { heap, all, read, add, first: read() };
  }

  it("a batch undoes every kind of write to each, and an inner one only its own", () => {
    const { heap, all, read, add, first } = owners();
    const failing = (writes) => expect(() => heap.batch(() => (writes(), all[2].set("many")))).toThrow(c.ValueError);
    const other = heap.snapshot(all);
    for (const writes of [
      () => add(2, "b"),
      () => all[0].clear(),
      () => all[1].delete("a"),
      () => heap.batch(() => add(3, "c")),
      () => all[0].batch(() => add(4, "d")),
    ]) {
      failing(writes);
      expect(read()).toEqual(first);
    }
    expect(heap.batch(() => (add(2, "b"), failing(() => add(3, "c")), "done"))).toBe("done");
    failing(() => all.forEach((owner, i) => owner.restore(other[i])));
    expect(read()).toEqual([
      expect.arrayContaining([[2, "b"]]),
      [
        ["a", 1],
        ["b", 2],
      ],
      2,
    ]);
    expect(() => heap.batch(async () => add(5, "e"))).toThrow("cannot wait");
    expect(() => heap.batch(() => (add(6, "f"), all.forEach((owner) => owner.release()), null.x))).toThrow(TypeError);
    other.release();
    expectLive(heap, 0);
  });

  it("a snapshot of them is of one moment, and is released as one", () => {
    const { heap, all, read, add, first } = owners();
    {
      using before = heap.snapshot(all);
      add(2, "b");
      expect([read(before), before[1].last()]).toEqual([first, ["a", 1]]);
      all.forEach((owner, i) => owner.restore(before[i]));
      before[0].release();
    }
    expect(read()).toEqual(first);
    expect(() => heap.snapshot([all[0], new Map()])).toThrow("array of stores and cells");
    expect(() => heap.snapshot([c.createHeap().cell(c.i32, 1)])).toThrow("another heap");
    expect(() => all[2].restore(heap.cell(c.f64, 1))).toThrow("another type");
  });
});
