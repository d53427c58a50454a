// What keeps memory, and how a program gets it back.

import { execFileSync } from "node:child_process";
import * as c from "@catalpa/gc";
import { describe, expect, it } from "vitest";
import { KiB, MiB, expectLive, fill, listHeap, sized } from "../../../tooling/test/heaps.js";

const range = (length) => Array.from({ length }, (_, i) => i);
const ENDED = expect.objectContaining({ name: "LifetimeError", code: "iterator-ended" });

describe("abandoned iterators", () => {
  const PEEKS = {
    "the first key": (store) => store.keys().next().value,
    "the first entry": (store) => store[Symbol.iterator]().next().value[0],
    "the second key": (store, keys = store.keys()) => (keys.next(), keys.next().value),
  };
  const evict = (store, peek, from, to) => {
    for (let i = from; i < to; i++) if (store.set(i, `${i}`.padEnd(300)).size > 200) store.delete(peek(store));
  };

  it.each(Object.keys(PEEKS))("a cache that evicts %s goes on in a small heap", (name) => {
    const store = c.createHeap({ maxHeapBytes: MiB }).store(c.i32, c.string);
    evict(store, PEEKS[name], 0, sized(6000, 100_000));
    expect(store.size).toBe(200);
  });

  it("do not pile up in a large heap, where one that was opened before them and a loop go on", () => {
    const heap = c.createHeap();
    const store = heap.store(c.i32, c.string);
    const peek = PEEKS["the first key"];
    evict(store, peek, 0, 200);
    const [keys, early] = [[...store.keys()], store.keys()];
    early.next();
    evict(store, peek, 200, 300);
    const [later, laterKeys, seen] = [store.keys(), [...store.keys()], []];
    later.next();
    for (const [key] of store) if (seen.push(key) === 1) evict(store, peek, 300, 25_000);
    heap.collectAll();
    expect(heap.stats().liveBytes).toBeLessThan(5 * MiB);
    expect([[...early], seen]).toEqual([keys.slice(1), laterKeys]);
    expect(() => later.next()).toThrow(ENDED);
    expect(() => later.next()).toThrow(ENDED);
    expect([later.return().done, later.next().done]).toEqual([true, true]);
  });

  it("one that was ended goes on if its source is as it was, and never sees a write", () => {
    const heap = c.createHeap();
    const open = () => heap.store(c.i32, c.i32, range(50).entries());
    const snapshot = open().snapshot();
    const writes = [
      (store) => store.set(3, -1),
      (store) => store.delete(3),
      (store) => store.clear(),
      (store) => store.release(),
    ];
    const peekAt = (source, times) => range(times).map(() => source.keys().next());
    const start = (source) => [source, source.values()].map((one, i) => (i === 1 && one.next(), one));
    peekAt(snapshot, 10);
    const [unchanged, ofSnapshot, ...written] = [open(), snapshot, ...writes.map(open)].map(start);
    heap.collect();
    peekAt(snapshot, 9000);
    expect(heap.stats().handles).toBeLessThan(8300);
    for (const [source, iterator] of [unchanged, ofSnapshot])
      expect([...iterator]).toEqual([...source.values()].slice(1));
    written.forEach(([store, iterator], i) => (writes[i](store), expect(() => iterator.next()).toThrow(ENDED)));
  });

  it("a loop that replaces what it visits keeps only what is ahead of it", () => {
    const heap = c.createHeap();
    const store = heap.store(
      c.i32,
      c.string,
      range(5000).map((key) => [key, "a".repeat(200)]),
    );
    heap.collectAll();
    const { liveBytes } = heap.stats();
    let visited = 0;
    for (const [key, value] of store) {
      store.set(key, value.toUpperCase());
      if (++visited === 4900) heap.collectAll();
    }
    expect([visited, heap.stats().liveBytes < 1.1 * liveBytes]).toEqual([5000, true]);
  });
});

describe("a full store can be read and emptied", () => {
  const Tree = c.record({
    id: c.i32,
    get below() {
      return c.list(Tree);
    },
  });
  const KEYS = {
    numbers: [c.f64, (i) => i / 2],
    "long texts": [c.text, (i) => `${i}`.padEnd(3000, "é")],
    bytes: [c.bytes, (i) => new Uint8Array(Uint32Array.of(i, ...range(400)).buffer)],
    "records with an invariant": [
      c.record({ id: c.i32, s: c.string }, { invariant: () => true }),
      (id) => ({ id, s: "s" }),
    ],
    "recursive records": [Tree, (id) => ({ id, below: [{ id: 1, below: [] }] })],
    sets: [c.set(c.string), (i) => new Set([`${i}`, "b"])],
    "JSON of many sizes": [c.json, (i) => [i, ...range(30).map((n) => "x".repeat(8 * n))]],
    "lists larger than the reserve": [c.list(c.f64), (i) => range(12_000).map((n) => n + i)],
  };

  it.each(Object.keys(KEYS))("with %s as keys", (name) => {
    const [type, keyOf] = KEYS[name];
    const heap = c.createHeap({ maxHeapBytes: 768 * KiB });
    const store = heap.store(type, c.i32);
    const count = fill((i) => store.set(keyOf(i), i));
    fill((i) => store.set(keyOf(count + i), count + i));
    expect([count > 3, [...store.values()].length, store.has(keyOf(1e6))]).toEqual([true, store.size, false]);
    expect(range(count).filter((i) => store.get(keyOf(i)) !== i)).toEqual([]);
    expect(range(store.size).filter((i) => !store.delete(keyOf(i)))).toEqual([]);
    expect(fill((i) => store.set(keyOf(i), i))).toBeGreaterThan(0.9 * count - 1);
  });

  const WAYS = {
    "in a loop over it": (store) => store.forEach((_, key) => store.delete(key)),
    "half in each of two loops": (store) => {
      for (const parity of [0, 1]) for (const key of store.keys()) if (key % 2 === parity) store.delete(key);
    },
    "by its first key": (store) => {
      while (store.size > 0) store.delete(store.keys().next().value);
    },
    "by an iterator's steps": (store) => {
      for (let keys = store.keys(), step; !(step = keys.next()).done;) store.delete(step.value);
    },
  };

  it.each(Object.keys(WAYS).flatMap((way) => [256, 640].map((size) => [way, size])))("%s, in %d KiB", (way, size) => {
    const heap = c.createHeap({ maxHeapBytes: size * KiB });
    const store = heap.store(c.i32, c.string);
    fill((i) => store.set(i, "a value of some length"));
    WAYS[way](store);
    expect(store.size).toBe(0);
    heap.verify();
  });
});

describe("a full cell can be read and emptied", () => {
  const Page = c.record({ title: c.string, lines: c.list(c.string), byId: c.map(c.i32, c.string), body: c.text });
  const lines = (change) => (page) => page.with({ lines: change(page.lines) });
  const push = (i) => lines((all) => all.push(`line ${i}`.padEnd(150)));
  const WAYS = {
    pop: [push, () => lines((all) => all.pop())],
    "slice(1)": [push, () => lines((all) => all.slice(1))],
    remove: [push, () => lines((all) => all.remove(all.length >> 1))],
    "a map's delete": [
      (i) => (page) => page.with({ byId: page.byId.set(i, "x".repeat(150)) }),
      (i) => (page) => page.with({ byId: page.byId.delete(i) }),
    ],
    "a text's splice": [
      () => (page) => page.with({ body: page.body.concat("x".repeat(200)) }),
      () => (page) => page.with({ body: page.body.splice(page.body.length > 400 ? 100 : 0, 200) }),
    ],
  };
  const EMPTY = { title: "", lines: [], byId: new Map(), body: "" };

  function full(grow) {
    const heap = c.createHeap({ maxHeapBytes: MiB });
    const cell = heap.cell(Page, EMPTY);
    let count = 0;
    for (let round = 0; round < 3; round++) count += fill((i) => cell.update(grow(count + i)));
    expect(count).toBeGreaterThan(2000);
    return { heap, cell, count };
  }

  it.each(Object.keys(WAYS))("by %s", (name) => {
    const [grow, shrink] = WAYS[name];
    const { heap, cell, count } = full(grow);
    for (let i = 0; i < count; i++) cell.update(shrink(i));
    expect(cell.toPlain()).toEqual(EMPTY);
    heap.verify();
  });

  it("by a smaller value, and grows again after that", () => {
    for (const empty of [(cell) => cell.set(EMPTY), (cell) => cell.update((page) => page.with({ lines: [] }))]) {
      const { heap, cell, count } = full(push);
      expect(heap.scope(() => [...cell.get().lines].length)).toBe(count);
      empty(cell);
      expect(fill((i) => cell.update(push(i)))).toBeGreaterThan(0.9 * count);
    }
  });
});

it("an exhausted heap says who holds it", () => {
  const heap = c.createHeap({ maxHeapBytes: MiB, backing: "shared" });
  const [store] = range(2).map(() => heap.store(c.i32, c.string, [[0, "a"]]));
  const kept = [
    ...range(3).map(() => store.snapshot()),
    heap.cell(c.i32, 1),
    heap.share(store),
    heap.handles.create(0),
  ];
  using scope = heap.scope();
  kept.push(heap.hold(scope.make(c.text, "held")), scope.make(c.text, "made"));
  for (const [key] of store) {
    expect(() => store.batch(() => range(1e5).forEach((i) => store.set(key + i, "x".repeat(99))))).toThrow(
      "It is held by: 2 stores, 3 snapshots, 1 iterator, 1 open batch, 1 cell, 1 held value, 1 open scope, " +
        "2 values in scopes, 1 lease, 1 raw handle",
    );
  }
  expect(kept.length).toBe(8);
});

describe("collectSome", () => {
  it.each([{}, { pacing: "none" }, { rc: "background" }, { backing: "resizable" }])(
    "frees a released store in bounded steps, with %j",
    (options) => {
      const heap = c.createHeap(options);
      const store = heap.store(
        c.i32,
        c.string,
        range(30_000).map((key) => [key, "x".repeat(100)]),
      );
      heap.collectAll();
      const { heapBytes } = heap.stats();
      store.release();
      expect(heap.releaseSome()).toBe(false);
      let most = 0;
      for (let isMore = true; isMore;) {
        const before = heap.stats();
        isMore = heap.collectSome(32 * KiB);
        const after = heap.stats();
        most = Math.max(most, before.liveBytes - after.liveBytes, (before.heapBytes - after.heapBytes) / 4);
      }
      expect([heap.stats().liveBytes, most > 0, most < 80 * KiB]).toEqual([0, true, true]);
      expect(heap.stats().heapBytes < heapBytes / 4).toBe(options.backing === "resizable");
    },
  );

  it("finds what the stack has let go of, in every run of steps", () => {
    const { heap, stack, range } = listHeap();
    for (let round = 0; round < 2; round++) {
      stack.push(range(10_000));
      while (heap.collectSome());
      expect(heap.stats().liveObjects).toBe(10_000);
      stack.pop();
      while (heap.collectSome());
      expectLive(heap, heap.stats().liveObjects);
      expect(heap.stats().liveObjects).toBe(0);
    }
    expect(() => heap.collectSome(-1)).toThrow(c.OptionError);
  });
});

it("the memory of shared heaps comes back when they are disposed of, though the program keeps them", () => {
  const program = `import * as c from ${JSON.stringify(new URL("../../gc/dist/index.js", import.meta.url).href)};
    const [heaps, bytes] = [[], new Uint8Array(1000)];
    for (let i = 0; i < 40; i++) {
      const heap = c.createHeap({ backing: "shared" });
      const store = heap.store(c.i32, c.bytes);
      for (let key = 0; key < 10_000; key++) store.set(key, bytes);
      heap.share(store).release();
      heap.dispose();
      heaps.push(heap);
    }
    console.log(process.memoryUsage.rss());`;
  expect(Number(execFileSync(process.execPath, ["--input-type=module", "-e", program]))).toBeLessThan(300 * MiB);
});
