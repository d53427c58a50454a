// Random writes on a store and on a `Map`, while snapshots, iterators, views, batches and shares look at earlier versions.

import { isDeepStrictEqual } from "node:util";
import * as c from "@catalpa/gc";
import { expectLive, randomFrom } from "../../../tooling/test/heaps.js";

const MAX_READERS = 4;

const Row = c.record({
  id: c.i32,
  note: c.optional(c.text),
  at: c.record({ x: c.f64, isSet: c.bool }),
  tags: c.list(c.string),
});
const NOTES = [undefined, "", "plain", "é", "日本", "long ".repeat(30), "too long to be flat ".repeat(60)];
const row = (n) => ({
  id: n,
  ...(n % NOTES.length > 0 && { note: NOTES[n % NOTES.length] }),
  at: { x: n / 4, isSet: n % 2 === 0 },
  tags: ["a", "bc", "Ω"].slice(n % 4),
});

/** The types of keys and values, and the ones that a number stands for. */
export const STORES = {
  "texts to rows": [c.text, (n) => (n % 50 === 0 ? "k".repeat(1100) : ["", "Ā"][n % 2]) + n, Row, row],
  "numbers to numbers": [c.i32, (n) => n * 7919, c.f64, (n) => n / 2],
  "records to JSON": [c.record({ a: c.u32, b: c.string }), (n) => ({ a: n % 9, b: `${n}` }), c.json, (n) => [{ n }]],
  "lists to bytes": [c.list(c.i64), (n) => [BigInt(n), -1n], c.bytes, (n) => new Uint8Array((n * n) % 1300).fill(n)],
};

const nameOf = (key) => String(typeof key === "object" ? Object.values(key) : key);

function check(what, actual, expected) {
  if (!isDeepStrictEqual(actual, expected)) throw new Error(`${what} differs from its model.`);
}

export function runStoreModel(heap, seed, steps, keyCount, kind, make = "store") {
  const random = randomFrom(seed);
  const [K, keyOf, V, valueOf] = STORES[kind];
  const numbers = new Map(Array.from({ length: keyCount }, (_, n) => [nameOf(keyOf(n)), n]));
  const plain = (value) => c.toPlain(value);
  /** From the number of a key to that of its value. */
  let model = new Map();
  const first = Array.from({ length: random(2) * keyCount }, () => [random(keyCount), random(1000)]);
  const store = heap[make](
    K,
    V,
    first.map(([key, value]) => (model.set(key, value), [keyOf(key), valueOf(value)])),
  );

  const checkEntries = (what, entries, expected) => {
    const pairs = [...entries];
    check(what, pairs.length, expected.size);
    for (const [key, value] of pairs) check(what, value, valueOf(expected.get(numbers.get(nameOf(key)))));
  };
  const checkView = (what, view, expected) => {
    checkEntries(what, plain(view), expected);
    for (const [key, value] of [...expected].slice(0, 3)) check(what, plain(view.get(keyOf(key))), valueOf(value));
  };

  /** Each begins to look at a source, and returns what checks it and lets it go. */
  const READERS = [
    (source, expected) => {
      const snapshot = source.snapshot();
      return () => {
        if (random(3) === 0) readers.push(READERS[random(READERS.length)](snapshot, expected));
        checkEntries("A snapshot", snapshot, expected);
        snapshot.release();
      };
    },
    (source, expected) => {
      const iterator = source.entries();
      const seen = [];
      const advance = () => {
        const { value, done } = iterator.next();
        if (!done) seen.push(value);
      };
      advance();
      const finish = () => {
        for (let i = random(40); i > 0; i--) advance();
        if (random(2)) readers.push(finish);
        else checkEntries("An iterator", [...seen, ...iterator], expected);
      };
      return finish;
    },
    (source, expected) => {
      const held = heap.scope(() => heap.hold(source.view()));
      return () => (heap.scope(() => checkView("A view", held.get(), expected)), held.release());
    },
    (source, expected) => {
      const other = heap.scope(() => heap[make](K, V, source.view()));
      const own = new Map(expected);
      for (let i = 0; i < 5; i++) write(other, own, false);
      return () => (checkEntries("A second store", other, own), other.release());
    },
    (source, expected) => {
      if (heap.settings.backing !== "shared") return () => undefined;
      const lease = heap.share(source);
      return () => {
        const shared = c.openShared(lease.token, K, V);
        checkEntries("A share", shared, expected);
        shared.read((view) => checkView("A share", view, expected));
        [shared, lease].forEach((one) => one.release());
      };
    },
  ];
  const readers = [];

  function write(target, expected, isShrinking) {
    const [key, value] = [random(keyCount), random(1000)];
    check("The store", target.get(keyOf(key)), expected.has(key) ? valueOf(expected.get(key)) : undefined);
    if (random(10) < (isShrinking ? 9 : 2)) check("A deletion", target.delete(keyOf(key)), expected.delete(key));
    else target.set(keyOf(key), valueOf(expected.set(key, value).get(key)));
  }

  function step(isShrinking, depth) {
    const choice = random(100);
    if (choice < 3) readers.push(READERS[random(random(4) > 0 ? 2 : READERS.length)](store, new Map(model)));
    else if (choice < 8 || readers.length > MAX_READERS) readers.splice(random(readers.length), 1)[0]?.();
    else if (choice < 10 && depth < 2) batch(depth);
    else if (choice === 10 && random(20) === 0) [store, model].forEach((one) => one.clear());
    else if (choice === 11 && random(4) === 0) heap.compact();
    else write(store, model, isShrinking);
  }

  function batch(depth) {
    const before = new Map(model);
    try {
      store.batch(() => {
        for (let i = random(15); i > 0; i--) step(false, depth + 1);
        if (random(2)) store.set(keyOf(random(keyCount)), Symbol("no value"));
      });
    } catch (error) {
      if (!(error instanceof c.ValueError)) throw error;
      model = before;
    }
  }

  for (let i = 0; i < steps; i++) step(i > steps * 0.6, 0);
  while (readers.length > 0) readers.pop()();
  checkEntries("The store", store, model);
  store.release();
  expectLive(heap, 0);
}
