import { Compactor } from "@catalpa/roots";
import { afterEach, describe, expect, it, vi } from "vitest";
import * as c from "../src/index.js";
import { runRandomProgram } from "./graph-model.js";
import {
  Cell,
  GiB,
  KiB,
  MiB,
  objectWith,
  PACINGS,
  expectLive,
  fill,
  listHeap,
  randomFrom,
  sized,
} from "../../../tooling/test/heaps.js";
import { STORES, runStoreModel } from "../../values/test/store-model.js";

const range = (length) => Array.from({ length }, (_, i) => i);
const Wide = c.raw.record("Wide", [c.raw.nullable("next", "Wide"), ...range(20).map((i) => c.raw.i32(`field${i}`))]);
afterEach(() => vi.restoreAllMocks());

/** Cells in handles, of which one in `every` is left. */
function thinned(options, count, every) {
  const made = listHeap(options);
  const { handles } = made.heap;
  const all = range(count).map((i) => handles.create(made.cell(0, i)));
  made.heap.collect();
  all.forEach((handle, i) => i % every && handles.release(handle));
  const kept = all.filter((_, i) => i % every === 0);
  const expectKept = () =>
    expect(kept.map((handle) => made.get.value(handles.get(handle)))).toEqual(kept.map((_, i) => i * every));
  return { ...made, kept, expectKept };
}

describe("compact", () => {
  it.each([{}, { pacing: "none" }, { rc: "background" }, { baseAddress: 3 * GiB }])(
    "leaves one page partly filled, with %j",
    (options) => {
      const { heap, expectKept } = thinned({ ...options, verify: true }, 20_000, 7);
      heap.compact();
      expect(heap.stats().fragmentedBytes).toBeLessThan(8 * KiB);
      expectKept();
    },
  );

  it("leaves what the stack and the globals hold in place, and moves their children", () => {
    const { heap, stack, cell, get, kept, expectKept } = thinned({}, 20_000, 50);
    const refs = kept.map((handle) => heap.handles.get(handle));
    const [global, parent] = [heap.defineGlobal(), stack.get(stack.push(cell(refs[200], -1)))];
    global.set(refs[100]);
    stack.push(refs[300] + 4);
    heap.compact();
    const now = kept.map((handle) => heap.handles.get(handle));
    expect([now[100], now[300], get.next(parent), now[200] === refs[200]]).toEqual([
      refs[100],
      refs[300],
      now[200],
      false,
    ]);
    expectKept();
    heap.verify();
  });

  it("moves an object whose count has spilled, and a chain of any length", () => {
    const { heap, stack, cell, get, kept } = thinned({ backing: "resizable" }, 60_000, 59_999);
    const Pair = c.raw
      .record("Pair", [c.raw.nullable("next", "Pair"), c.raw.ref("shared", "Cell"), c.raw.i32("n")])
      .on(heap);
    const slot = stack.push(0);
    for (let i = 0; i < 70_000; i++) stack.set(slot, Pair.create(stack.get(slot), heap.handles.get(kept[1]), i));
    const chain = heap.handles.create(stack.get(slot));
    stack.pop();
    const before = heap.handles.get(kept[1]);
    heap.compact();
    const shared = Pair.get.shared(heap.handles.get(chain));
    expect([shared === before, shared, get.value(shared)]).toEqual([false, heap.handles.get(kept[1]), 59_999]);
    heap.verify();
    [chain, ...kept].forEach((handle) => heap.handles.release(handle));
    cell(0, 0);
    expectLive(heap, 0);
  });

  it("gives a resizable heap's memory back, though its handles were made last", () => {
    const heap = c.createHeap({ backing: "resizable", nurseryBytes: 256 * KiB });
    const words = range(30_000).map((i) => `${i}`.padEnd(100));
    const cell = heap.cell(c.list(c.string), words);
    const before = heap.stats().heapBytes;
    cell.update((list) => list.filter((_, i) => i % 10 === 0));
    heap.compact();
    expect(heap.stats().heapBytes).toBeLessThan(0.2 * before);
    expect(cell.toPlain()).toEqual(words.filter((_, i) => i % 10 === 0));
  });

  it("moves nothing that a reader can see, and all of it once the lease has ended", () => {
    const heap = c.createHeap({ backing: "shared", nurseryBytes: 64 * KiB });
    const store = heap.store(
      c.i32,
      c.json,
      range(8000).map((i) => [i, [`${i}`]]),
    );
    heap.collect();
    for (let i = 0; i < 8000; i++) if (i % 10) store.delete(i);
    const lease = heap.share(store);
    const shared = c.openShared(lease.token, c.i32, c.json);
    const iterator = shared.values();
    const first = iterator.next().value;
    heap.compact();
    for (let i = 0; i < 8000; i++) store.set(-i - 1, [`${i}`]).delete(-i - 1);
    expect([first, ...iterator]).toEqual([...store.values()]);
    expect(heap.stats().fragmentation).toBeGreaterThan(0.5);
    [shared, lease].forEach((one) => one.release());
    heap.compact();
    // Each of the size classes in use keeps a last page that is partly full.
    expect(heap.stats().fragmentation).toBeLessThan(0.4);
  });

  it("is refused in a listener, and is one pause", () => {
    const { heap } = thinned({}, 5000, 5);
    const { pauses } = heap.stats();
    heap.onPause(() => expect(() => heap.compact()).toThrow(/listener or strategy must not/));
    heap.compact();
    expect(heap.stats().pauses).toBe(pauses + 1);
  });

  describe("in the place of every flip", () => {
    const options = { roots: "precise", backing: "resizable", pageBytes: 2 * KiB, nurseryBytes: 64 * KiB, stress: 7 };
    const compactingHeap = () => {
      const heap = c.createHeap({ ...options, stress: 2 ** 30 });
      const refill = heap.refill.bind(heap);
      let allocations = 0;
      vi.spyOn(heap, "compact");
      heap.refill = (type) => (++allocations % options.stress === 0 && heap.compact(), refill(type));
      return heap;
    };

    it("random graphs match their model", () => {
      const heap = compactingHeap();
      runRandomProgram(heap, 1, sized(1500, 20_000));
      expect(heap.compact.mock.calls.length).toBeGreaterThan(100);
    });

    it.each(Object.keys(STORES))("a store of %s matches its model", (kind) => {
      runStoreModel(compactingHeap(), 2, sized(250, 8000), 150, kind);
    });
  });
});

describe.each(PACINGS.filter(({ sliceBytes }) => !sliceBytes))("a full heap, with %j,", (pacing) => {
  it("compacts before it throws, with no free page to start from", () => {
    const { heap, cell } = listHeap({ ...pacing, maxHeapBytes: MiB });
    const wide = Wide.on(heap);
    const held = [];
    fill((i) => held.push(heap.handles.create(cell(0, i))));
    held.forEach((handle, i) => (i % 10 ? heap.handles.set(handle, 0) : undefined));
    const slot = heap.stack.push(0);
    const added = fill(() => heap.stack.set(slot, wide.create(heap.stack.get(slot), ...range(20))));
    expect(added * 88).toBeGreaterThan(0.85 * held.length * 12);
    expect(Cell.on(heap).get.value(heap.handles.get(held[1230]))).toBe(1230);
    heap.verify();
  });

  it("does not compact again and again for a page or two", () => {
    const heap = c.createHeap({ ...pacing, maxHeapBytes: 4 * MiB });
    const store = heap.store(c.i32, c.string);
    let count = fill((i) => store.set(i, "x".repeat(100)));
    const { moves } = heap.collectorHooks;
    const before = moves.counters[1];
    for (let round = 0; round < 40; round++) {
      for (let i = 0; i < 80; i++) store.delete(round + 400 * i);
      count += fill((i) => store.set(count + i, "x".repeat(200 + 40 * round)));
    }
    expect(moves.counters[1] - before).toBeGreaterThan(0);
    expect(moves.counters[1] - before).toBeLessThan(9);
  });
});

describe("with no call from the user, values whose size drifts stay near their live data:", () => {
  const [NURSERY, COUNT] = [256 * KiB, sized(4000, 20_000)];
  const LENGTHS = range(sized(16, 48)).map((i) => 60 + 12 * i);
  const textOf = (key, length) => `${key}`.padEnd(length);

  /** Each phase adds values of one length, and then keeps one in fifty. Returns what checks them. */
  const inStore = (type, wrap, onWrite) => (heap) => {
    const store = heap.store(c.i32, type);
    return {
      add: (key, text) => (store.set(key, wrap(text)), onWrite?.(store, key)),
      thin: (keys) => keys.forEach((key) => store.delete(key)),
      read: (key) => store.get(key),
      wrap,
    };
  };
  const KINDS = {
    "flat entries": inStore(c.string, (text) => text),
    JSON: inStore(c.json, (text) => [text]),
    "entries that snapshots share": (heap) => {
      const snapshots = [];
      return inStore(
        c.string,
        (text) => text,
        (store, key) => {
          if (key % 1000 > 0) return;
          snapshots.push([store.snapshot(), key, store.get(key)]);
          const [oldest, itsKey, itsValue] = snapshots.length > 3 ? snapshots.shift() : [];
          if (oldest) expect([oldest.get(itsKey), oldest.has(itsKey + 1)]).toEqual([itsValue, false]);
          oldest?.release();
        },
      )(heap);
    },
    cells: (heap) => {
      const cells = new Map();
      return {
        add: (key, text) => cells.set(key, heap.cell(c.string, text)),
        thin: (keys) => keys.forEach((key) => cells.get(key).release()),
        read: (key) => cells.get(key).toPlain(),
      };
    },
    "a list": (heap) => {
      const cell = heap.cell(c.list(c.string), []);
      const added = [];
      return {
        add: (_, text) => added.push(text) === 500 && cell.update((list) => list.concat(added.splice(0))),
        thin: () => cell.update((list) => list.filter((text) => parseInt(text) % 50 === 0)),
        read: (key) => heap.scope(() => cell.get().at(key / 50)),
      };
    },
  };

  function play(kind, options, onPeak = () => undefined) {
    const heap = c.createHeap({ nurseryBytes: NURSERY, ...options });
    const { add, thin, read, wrap = (text) => text } = KINDS[kind](heap);
    LENGTHS.forEach((length, phase) => {
      const keys = range(COUNT).map((i) => phase * COUNT + i);
      for (const key of keys) add(key, textOf(key, length));
      if (phase === LENGTHS.length - 1) onPeak(heap);
      thin(keys.filter((key) => key % 50 > 0));
    });
    LENGTHS.forEach((length, phase) =>
      expect(read(phase * COUNT + 50)).toEqual(wrap(textOf(phase * COUNT + 50, length))),
    );
    heap.verify();
  }

  function excess(kind, options) {
    let ratio;
    play(kind, options, (heap) => {
      const { peakHeapBytes, maxLiveBytes } = heap.stats();
      heap.collectAll();
      ratio = peakHeapBytes / (1.5 * Math.max(maxLiveBytes, heap.stats().liveBytes) + 2 * NURSERY + 512 * KiB);
    });
    return ratio;
  }

  it.each(Object.keys(KINDS))("%s", (kind) => {
    // Where most nodes are young copies at any time, their entries take several rounds to move.
    expect(excess(kind, {})).toBeLessThan(kind.includes("snapshots") ? 1.3 : 1);
  });

  it.each([{ pacing: "none" }, { rc: "background" }])("flat entries, with %j", (options) => {
    // How soon the worker frees the originals depends on the machine's load.
    expect(excess("flat entries", options)).toBeLessThan(options.rc ? 1.3 : 1);
  });

  it("and do not, if nothing is copied", () => {
    vi.spyOn(Compactor.prototype, "replace").mockImplementation(() => 0);
    expect(excess("flat entries", {})).toBeGreaterThan(2);
  });
});

it.each([[[60, 100, 200]], [[300, 40, 120]]])(
  "a cache of 0.85 of the heap never fills it, as its values' lengths go %j",
  (lengths) => {
    const heap = c.createHeap({ maxHeapBytes: sized(6, 64) * MiB });
    const [store, random, held, causes] = [heap.store(c.i32, c.string), randomFrom(1), [], new Set()];
    const limit = 0.835 * heap.settings.maxHeapBytes;
    heap.onCollection(({ cause }) => causes.add(cause));
    let [bytes, key] = [0, 0];
    for (const length of lengths) {
      for (let done = 0; done < limit; done += length + 30, bytes += length + 30) {
        while (bytes > limit) {
          const at = random(held.length);
          store.delete(held[at].key);
          bytes -= held[at].bytes;
          held[at] = held.at(-1);
          held.pop();
        }
        store.set(++key, "x".repeat(length));
        held.push({ key, bytes: length + 30 });
      }
    }
    expect(causes).not.toContain("full");
    heap.collectAll();
    expect(heap.stats().liveBytes / heap.settings.maxHeapBytes).toBeGreaterThan(0.84);
  },
);

describe("compaction in slices", () => {
  const STRESS = { roots: "precise", pageBytes: 2 * KiB, nurseryBytes: 64 * KiB, stress: 40, sliceBytes: 2 * KiB };
  const run = (kind, options = {}) => runStoreModel(c.createHeap({ ...STRESS, ...options }), 5, 2500, 500, kind);

  it.each(Object.keys(STORES))("copies parts of a store of %s, which matches its model", (kind) => {
    const spy = vi.spyOn(Compactor.prototype, "replace");
    run(kind);
    expect(spy.mock.contexts.at(-1).copiedBytes).toBeGreaterThan(KiB);
  });

  it("goes on beside leases that come and go, and writes to nothing that they reach", () => {
    const heap = c.createHeap({ ...STRESS, backing: "shared", stress: 200 });
    const spy = vi.spyOn(Compactor.prototype, "replace");
    const [store, leases] = [heap.store(c.i32, c.json), []];
    const imageOf = (ref) => {
      const { refs = 0, words = 0 } = heap.typeOf(ref) ?? {};
      const fields = [...heap.words.subarray((ref >>> 2) + 1, (ref >>> 2) + 1 + refs + words)];
      return [fields, fields.slice(0, refs).map(imageOf)];
    };
    for (let round = 0; round < 12; round++) {
      const lease = heap.share(store);
      leases.push({ lease, image: imageOf(lease.token.root.ref) });
      for (let i = 0; i < 400; i++) store.set(400 * round + i, ["x".repeat(60 + 4 * round)]);
      for (let i = 0; i < 400; i++) if (i % 8) store.delete(400 * round + i);
      for (let i = 0; i < 2000; i++) heap.scope((scope) => scope.make(c.text, "garbage"));
      for (const { lease, image } of leases) expect(imageOf(lease.token.root.ref)).toEqual(image);
      if (round % 3 > 0) leases.shift().lease.release();
    }
    expect(spy.mock.contexts.at(-1).copiedBytes).toBeGreaterThan(10 * KiB);
    heap.verify();
  });

  it("keeps shared parts shared", () => {
    const heap = c.createHeap({ ...STRESS, verify: false });
    const spy = vi.spyOn(Compactor.prototype, "replace");
    const Row = c.record({ name: c.string, tags: c.list(c.string) });
    const cell = heap.cell(
      c.list(Row),
      range(1500).map((i) => ({ name: `${i}`, tags: [`${i}`] })),
    );
    cell.update((rows) => rows.filter((_, i) => i % 10 === 0));
    const others = range(5).map((i) => heap.scope(() => heap.cell(c.list(Row), [...cell.get()].slice(i))));
    heap.collectAll();
    const { liveObjects } = heap.stats();
    for (let i = 0; i < 3000; i++) heap.scope((scope) => scope.make(c.text, "garbage"));
    expect(spy.mock.contexts.at(-1).copiedBytes).toBeGreaterThan(KiB);
    heap.collectAll();
    // A row has six parents. A parent that a pass has had to skip keeps the original, but the others share one copy.
    expect(heap.stats().liveObjects).toBeLessThan(1.4 * liveObjects);
    expect(others[2].toPlain()).toEqual(cell.toPlain().slice(2));
  });

  it("leaves the elements of raw lists, whose addresses a program may compare", () => {
    const heap = c.createHeap({ ...STRESS, stress: 100 });
    const { lists, texts } = c.raw.collections(heap);
    using store = heap.store(c.i32, c.i32);
    const all = heap.stack.push(lists.build(2000, (i) => texts.from(`${i}`)));
    heap.stack.set(
      all,
      lists.build(200, (i) => lists.get(heap.stack.get(all), 10 * i)),
    );
    const random = randomFrom(1);
    for (let i = 0; i < 3000; i++) {
      const index = random(200);
      const element = heap.stack.get(heap.stack.push(lists.get(heap.stack.get(all), index)));
      store.set(i, i).delete(i);
      expect(lists.get(heap.stack.get(all), index)).toBe(element);
      heap.stack.pop();
    }
  });

  it("is caught if it hands out a copy that is out of date", () => {
    const copies = new Map();
    const known = Object.getPrototypeOf(objectWith("known", () => c.createHeap().cell(c.i32, 0)).known);
    const { add } = known;
    vi.spyOn(known, "add").mockImplementation(function (original, copy) {
      return copies.set(original, add.call(this, original, copy)).get(original);
    });
    vi.spyOn(known, "find").mockImplementation((original) => copies.get(original) ?? 0);
    expect(() => run("texts to rows", { verify: true, stress: 200 })).toThrow(
      /The heap is invalid|differs from its model/,
    );
  });
});

it("the peak of the heap never falls, though the compactor gives its table back", () => {
  const heap = c.createHeap({ maxHeapBytes: 2 ** 24, stress: 50 });
  const store = heap.store(c.i32, c.json);
  const peaks = Array.from({ length: 700 }, (_, i) => {
    store.set(i, { a: `x${i}` });
    if (i % 3) store.delete((i * 7) % 900);
    return heap.stats().peakHeapBytes;
  });
  expect(peaks).toEqual(peaks.toSorted((a, b) => a - b));
});
