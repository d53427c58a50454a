import * as c from "@catalpa/gc";
import { describe, expect, it } from "vitest";
import { KiB, MiB, PACINGS, expectLive, fill, randomFrom, sized } from "../../../tooling/test/heaps.js";

const many = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const order = (a, b) =>
  Array.isArray(a) ? (a.map((part, i) => order(part, b[i])).find(Boolean) ?? 0) : a < b ? -1 : a > b ? 1 : 0;
const Person = c.record({ town: c.string, age: c.f32, note: c.optional(c.text) });
const TOWNS = ["", "Berg", "Bergen", "Bergheim", "Tromsø", "\uffff", "\uffffa", "long ".repeat(250)];
const personOf = (n) => ({
  town: TOWNS[n % TOWNS.length],
  age: n % 7,
  ...(n % 3 > 0 && { note: "x".repeat(n % 11 ? n % 5 : 1100) }),
});
/** Its keys do not survive being decoded and encoded again. */
const cents = c.custom(c.i32, { encode: (euros) => Math.trunc(euros * 100), decode: (stored) => stored / 100 });

/** By name: the type of the keys, the key that a number stands for, and how that is read. */
const KEYS = {
  numbers: [c.i32, (n) => n - 20],
  texts: [c.string, (n) => (n % 25 ? `user:${n}` : "k".repeat(1100) + n)],
  tuples: [c.tuple(c.u8, c.string), (n) => [n % 5, `${n}`]],
  customs: [cents, (n) => n / 100 + 0.005, (n) => n / 100],
};
/** The type of an index's keys, its `toKey`, and some prefix. */
const INDEXES = [
  [c.string, ({ town }) => town, (key, n) => key.slice(0, n % 6)],
  [c.tuple(c.f64, c.string), ({ age, town }) => [age, town], (key, n) => key.slice(0, n % 3)],
  [c.u32, ({ note }) => note?.length],
];

function boundsOf(random, keyOf, prefixOf) {
  const bounds = {};
  for (const name of ["from", "to", "through"]) if (random(3) === 0) bounds[name] = keyOf(random(1000));
  if (prefixOf && random(2)) bounds.prefix = prefixOf(keyOf(random(1000)), random(100));
  return bounds;
}

/** Checks a random range of what reads `[sort key, pair]`s. */
function checkRange(random, reader, sorted, bounds) {
  const { from, to, through, prefix } = bounds;
  const isIn = ([key]) =>
    (from === undefined || order(key, from) >= 0) &&
    (to === undefined || order(key, to) < 0) &&
    (through === undefined || order(key, through) <= 0) &&
    (prefix === undefined || order(prefix, key.slice(0, prefix.length)) === 0);
  const pairs = sorted.filter(isIn).map(([, pair]) => pair);
  const [offset, reverse] = [random(2) * random(pairs.length + 3), random(2) === 1];
  expect([...reader.range({ ...bounds, offset, reverse })]).toEqual(
    (reverse ? pairs.toReversed() : pairs).slice(offset),
  );
  expect([reader.count(bounds), reader.first(), reader.last()]).toEqual([
    pairs.length,
    sorted[0]?.[1],
    sorted.at(-1)?.[1],
  ]);
}

it.each(INDEXES.slice(0, 2))("ranges of a sorted store of %o are those of an array", (K, toKey, prefixOf) => {
  const [heap, random] = [c.createHeap({ nurseryBytes: 64 * KiB }), randomFrom(3)];
  const keyOf = (n) => toKey({ age: n % 7, town: `${TOWNS[n % 8]}${n % 4 ? n : ""}` });
  const store = heap.sortedStore(
    K,
    c.i32,
    many(900, (n) => [keyOf(n), n]),
  );
  for (let round = 0; round < sized(100, 3000); round++) {
    store.set(keyOf(random(1000)), round).delete(keyOf(random(1000)));
    const [pairs, bounds] = [[...store], boundsOf(random, keyOf, prefixOf)];
    checkRange(
      random,
      store,
      pairs.map((pair) => [pair[0], pair]).sort(([a], [b]) => order(a, b)),
      bounds,
    );
    if (round % 20 === 0) expect(heap.scope(() => store.view().count(bounds))).toBe(store.count(bounds));
  }
});

describe.each(Object.keys(KEYS))("indexes of a store of %s", (kind) => {
  it.each(many(sized(2, 40), (i) => i + 1))("agree with a model, with seed %i", (seed) => {
    const random = randomFrom(seed);
    const stress = seed % 2 ? { stress: 151, verify: true } : {};
    const heap = c.createHeap({
      nurseryBytes: 64 * KiB,
      maxHeapBytes: 16 * MiB,
      ...stress,
      ...PACINGS[seed % PACINGS.length],
    });
    const [K, keyOf, readKeyOf = keyOf] = KEYS[kind];
    let model = new Map(many(80, (n) => [n, n]));
    const store = heap[seed % 2 ? "store" : "sortedStore"](
      K,
      Person,
      [...model].map(([n]) => [keyOf(n), personOf(n)]),
    );
    const [indexes, snapshots] = [[], []];
    const check = (reader, number, rows) => {
      const [, toKey, prefixOf] = INDEXES[number];
      const all = [...rows]
        .map(([key, n]) => [toKey(personOf(n)), [readKeyOf(key), personOf(n)]])
        .filter(([key]) => key !== undefined);
      const sorted = all.sort(([a, [x]], [b, [y]]) => order(a, b) || order(x, y));
      checkRange(
        random,
        reader,
        sorted,
        boundsOf(random, (n) => toKey(personOf(n)), prefixOf),
      );
    };
    const write = () => {
      const [key, n] = [random(120), random(1000)];
      if (random(3) === 0) expect(store.delete(keyOf(key))).toBe(model.delete(key));
      else store.set(keyOf(key), personOf(model.set(key, n).get(key)));
    };
    const batch = () => {
      const before = new Map(model);
      try {
        [heap, store][random(2)].batch(() => {
          many(random(5), step);
          if (random(2)) store.set(keyOf(1), { town: 1 });
        });
      } catch (error) {
        expect(error).toBeInstanceOf(c.ValueError);
        model = before;
      }
    };
    const steps = [
      ...many(12, () => write),
      batch,
      batch,
      () => INDEXES.forEach(([I, toKey], i) => random(2) && (indexes[i] ??= store.index(I, toKey))),
      () => random(3) === 0 && indexes.splice(random(indexes.length), 1, undefined)[0]?.release(),
      () => random(6) === 0 && [store, model].forEach((one) => one.clear()),
      () => snapshots.push([store.snapshot(), new Map(model), [...indexes]]) > 3 && snapshots.shift()[0].release(),
      () =>
        snapshots
          .slice(random(3))
          .slice(0, 1)
          .forEach(([snapshot, rows]) => (store.restore(snapshot), (model = new Map(rows)))),
      () => {
        const [[snapshot, rows, had] = [], i] = [snapshots[random(3)], random(3)];
        if (snapshot && indexes[i] && had[i] === indexes[i]) check(indexes[i].at(snapshot), i, rows);
        else if (snapshot && indexes[i]) expect(() => indexes[i].at(snapshot)).toThrow("older than the index");
      },
      () => {
        // A loop sees the version of its first step.
        const index = indexes[random(3)];
        const [expected, seen] = [[...(index?.range() ?? [])], []];
        for (const pair of index?.range() ?? []) if (seen.push(pair) % 20 === 1) write();
        expect(seen).toEqual(expected);
      },
      ...many(3, (i) => () => indexes[i] && check(indexes[i], i, model)),
    ];
    const step = () => void steps[random(steps.length)]();
    many(400, step);
    for (const [owner] of [[store], ...snapshots]) owner.release();
    for (const index of indexes.filter(Boolean)) expect(() => index.first()).toThrow(c.LifetimeError);
    expectLive(heap, 0);
  });
});

describe("a write changes nothing", () => {
  function open(toKey, options) {
    const heap = c.createHeap(options);
    const store = heap.store(c.i32, c.string, [[1, "a"]]);
    const indexes = [store.index(c.string, (name) => name), store.index(c.i32, (name, id) => toKey(name, id, store))];
    return { heap, store, indexes, state: () => [[...store], ...indexes.map((index) => [...index.range()])] };
  }

  it.each([
    ["toKey throws", () => JSON.parse("{"), SyntaxError],
    ["the key does not fit", () => 0.5, "indexKey must be a whole number"],
    ["toKey writes to the store", (store) => store.clear(), "from within an index's toKey"],
  ])("if %s", (_, fail, error) => {
    const { store, state } = open((name, id, own) => (name === "bad" ? fail(own) : id));
    const before = state();
    for (const id of [1, 2]) expect(() => store.set(id, "bad")).toThrow(error);
    expect(state()).toEqual(before);
  });

  it("if toKey gives a row another key than before", () => {
    let calls = 0;
    const { store } = open(() => calls++);
    expect(() => store.delete(1)).toThrow("must depend on its arguments alone");
    expect(store.size).toBe(1);
  });

  it.each([20, 600, 3000])("if the heap is full of rows of %i, which can then all be deleted", (length) => {
    const { heap, store, indexes } = open((name, id) => -id, { maxHeapBytes: 2 * MiB });
    const size = fill((id) => store.set(id, `${id}`.padEnd(length)));
    expect([store.size, ...indexes.map((index) => index.count()), indexes[1].first()[0]]).toEqual([
      size,
      size,
      size,
      size - 1,
    ]);
    for (let first; (first = indexes[0].first());) store.delete(first[0]);
    expect(indexes[1].count()).toBe(0);
    store.release();
    expectLive(heap, 0);
  });

  it("if restore cannot build an index for another store's rows", () => {
    const { heap, store, indexes, state } = open((name, id) => (name === "bad" ? 0.5 : id));
    const [other, before] = [heap.store(c.i32, c.string, [[5, "bad"]]), state()];
    expect(() => store.restore(other)).toThrow(c.ValueError);
    expect(state()).toEqual(before);
    expect(() => indexes[0].at(other)).toThrow("of another store");
    store.restore(other.set(5, "good"));
    expect(indexes.map((index) => index.first())).toEqual([
      [5, "good"],
      [5, "good"],
    ]);
  });
});

it("toKey sees a row as it is stored", () => {
  const store = c.createHeap().store(c.i32, c.f32);
  const index = store.index(c.f64, (value) => value);
  expect([
    store.set(1, 0.1).size,
    index.count({ from: Math.fround(0.1), through: Math.fround(0.1) }),
    store.delete(1),
    index.count(),
  ]).toEqual([1, 1, true, 0]);
});

describe("the calls that yield", () => {
  /** Runs `each` at every turn of the event loop until the work is done. Gives its result, and the number of turns. */
  async function during(work, each = () => {}) {
    let [turns, isOn] = [0, true];
    const turn = () => isOn && (each(turns++), setImmediate(turn));
    setImmediate(turn);
    return [await work.finally(() => (isOn = false)), turns];
  }

  it.each([3, 2000])("buildIndex catches up with %i writes at each turn", async (writes) => {
    const [heap, random] = [c.createHeap(), randomFrom(5)];
    const store = heap.store(
      c.i32,
      c.i32,
      many(10_000, (i) => [i, i]),
    );
    const toKey = (value) => (value % 10 ? value % 100 : undefined);
    const write = () => many(writes, () => store.set(random(12_000), random(1000)).delete(random(12_000)));
    const [index, turns] = await during(store.buildIndex(c.i32, toKey), write);
    write();
    expect([turns > 10, [...index.range()]]).toEqual([true, [...store.index(c.i32, toKey).range()]]);
    store.release();
    expectLive(heap, 0);
  });

  it("buildIndex leaves nothing if it fails, is aborted, or loses its store", async () => {
    const heap = c.createHeap();
    const store = heap.store(
      c.i32,
      c.i32,
      many(5000, (i) => [i, i]),
    );
    await expect(store.buildIndex(c.u8, (value) => value)).rejects.toThrow(c.ValueError);
    const controller = new AbortController();
    await expect(
      during(store.buildIndex(c.i32, Number, { signal: controller.signal }), () => controller.abort()),
    ).rejects.toThrow("aborted");
    await expect(during(store.buildIndex(c.i32, Number), (turn) => turn === 3 && store.release())).rejects.toThrow(
      c.LifetimeError,
    );
    expectLive(heap, 0);
  });

  it("fill takes either kind of iterable, in steps of few entries or few bytes, and keeps indexes in step", async () => {
    const store = c.createHeap().store(c.i32, c.text);
    const index = store.index(c.i32, (text) => text.length);
    async function* slowly() {
      yield* many(10_000, (i) => [i, "a"]);
    }
    const counts = [
      await during(store.fill(slowly())),
      await during(store.fill(many(30, (i) => [i, "b".repeat(300_000)]))),
    ];
    expect([counts.map(([result, turns]) => result === store && turns > 15), index.count({ from: 2 })]).toEqual([
      [true, true],
      30,
    ]);
  });

  it("fill names the pair that does not fit, keeps those before it, and closes its source", async () => {
    const store = c.createHeap().store(c.i32, c.i32);
    const source = (function* () {
      yield* [
        [1, 1],
        [2, "two"],
        [3, 3],
      ];
    })();
    await expect(store.fill(source)).rejects.toMatchObject({ path: "entries[1].value" });
    expect([[...store], source.next().done]).toEqual([[[1, 1]], true]);
    const stalled = { [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => {}) }) };
    await expect(store.fill(stalled, { signal: AbortSignal.timeout(20) })).rejects.toMatchObject({
      name: "TimeoutError",
    });
  });
});

it("a range takes its bounds at the call, and refuses a prefix that means nothing", () => {
  const heap = c.createHeap();
  const store = heap.sortedStore(c.tuple(cents, c.json), c.i32, [
    [[0.575, 1], 0],
    [[0.585, 1], 1],
    [[0.585, [2]], 2],
  ]);
  const from = [0.585, [1]];
  const ranges = [store.range({ from }), store.range({ prefix: [0.585] })];
  from[1][0] = 3;
  expect(ranges.map((range) => [...range].map(([, n]) => n))).toEqual([[2], [1, 2]]);
  expect(() => store.range({ prefix: "0" })).toThrow("prefix must be an array of at most 2 parts");
  expect(() => heap.sortedStore(c.i32, c.i32).count({ prefix: 1 })).toThrow("texts, bytes or tuples");
  expect(() => store.range({ offset: -1 })).toThrow("offset must be a whole number");
  const blobs = heap.sortedStore(
    c.bytes,
    c.i32,
    [[1, 255], [1, 255, 0], [2]].map((key, i) => [Uint8Array.from(key), i]),
  );
  expect(blobs.count({ prefix: Uint8Array.of(1, 255) })).toBe(2);
});

it("pluck gives one field of each row, flat or not", () => {
  const store = c.createHeap().store(
    c.i32,
    Person,
    many(100, (n) => [n, personOf(n)]),
  );
  for (const field of ["town", "age", "note"])
    expect([...store.pluck(field)]).toEqual([...store.values()].map((row) => row[field]));
  expect(() => store.pluck("name")).toThrow('no field "name"');
});

it.each([
  [c.string, (n) => `${TOWNS[n % 8]}/user/\0þÿĀ`.slice(0, 1100) + (n % 700)],
  [
    c.tuple(c.bool, c.f64, c.string),
    (n) => [n % 2 > 0, [0, -1, 1][n % 3] * (1 + (n % 50) * 2 ** -40) || 0, `${n % 11}`],
  ],
  [c.tuple(c.i64, c.i32), (n) => [2n ** 40n + BigInt(n % 40), n % 9]],
])("a sorted store of %o that is filled at once is that of a loop", (K, keyOf) => {
  const [heap, random] = [c.createHeap(), randomFrom(8)];
  const entries = many(6000, (i) => [keyOf(random(100_000)), i]);
  expect([...heap.sortedStore(K, c.i32, entries)]).toEqual([
    ...entries.reduce((store, pair) => store.set(...pair), heap.sortedStore(K, c.i32)),
  ]);
});
