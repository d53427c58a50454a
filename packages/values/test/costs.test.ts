// Holds each operation that the docs call constant or logarithmic to that, on versions that edits have left as uneven as they can.
// Work is counted as the bytes that it allocates and the nodes that it looks at.

import * as c from "@catalpa/gc";
import { beforeAll, expect, it } from "vitest";
import { objectWith, randomFrom } from "../../../tooling/test/heaps.js";

const [SMALL, LARGE] = [600, 20_000];
/** A tree is about twice as deep at the larger size, and a dictionary's search has a search in each step. */
const MAX_GROWTH = 6;
const many = (count, make) => Array.from({ length: count }, (_, i) => make(i));

function open(size) {
  const [heap, random] = [c.createHeap(), randomFrom(6)];
  const memory = objectWith("shapes", () => heap.cell(c.i32, 0));
  const worn = (T, first, edit) => {
    const cell = heap.cell(T, first);
    for (let i = 0; i < size; i += 50) cell.update((value) => many(50, (j) => i + j).reduce(edit, value));
    return cell;
  };
  const cut = (sequence) => ((at) => sequence.slice(at).concat(sequence.slice(0, at)))(random(sequence.length));
  const pairs = many(size, (i) => [`key ${i}`, i]);
  const replace = (keyed, i) => keyed.delete(`key ${i}`).set(`key ${i + size}`, i);
  const cells = {
    list: worn(
      c.list(c.i32),
      many(size, (i) => i),
      cut,
    ),
    text: worn(c.text, "x".repeat(16 * size), cut),
    bytes: worn(c.bytes, new Uint8Array(16 * size), cut),
    map: worn(c.map(c.string, c.i32), pairs, replace),
    sortedMap: worn(c.sortedMap(c.string, c.i32), pairs, replace),
    set: heap.cell(
      c.set(c.i32),
      many(size, (i) => i),
    ),
    dictionary: worn(c.dictionary(c.i32), Object.fromEntries(pairs), replace),
    json: worn(c.json, Object.fromEntries(many(2 * size, (i) => [`key ${i}`, i])), (object, i) =>
      object.delete(`key ${i}`),
    ),
  };
  const store = heap.sortedStore(
    c.string,
    c.i32,
    many(size, (i) => [`key ${i + size}`, i]),
  );
  const index = store.index(c.i32, (value) => value % 2);
  let looks = 0;
  for (const name of ["tagOf", "countOf", "childOf"]) {
    const original = memory[name];
    Object.defineProperty(memory, name, { value: (...args) => (looks++, original.apply(memory, args)) });
  }
  /** The most that one call takes, at several places. */
  const workOf = (kind, operation) =>
    many(12, (place) => Math.floor((place * (size - 1)) / 11))
      .map((at) =>
        heap.scope(() => {
          using snapshot = store.snapshot();
          const value = kind === "store" ? { store, index, snapshot } : kind === "cell" ? cells : cells[kind].get();
          const before = looks + heap.stats().allocatedBytes / 16;
          operation(value, at, `key ${at + size}`);
          const work = looks + heap.stats().allocatedBytes / 16 - before;
          store.restore(snapshot);
          return work;
        }),
      )
      .reduce((a, b) => Math.max(a, b));
  return workOf;
}

const sequence = [(s, i) => s.at(i), (s, i) => s.slice(i), (s) => s.concat(s), (s) => s.length];
const keyed = [
  (m, _, key) => m.get(key),
  (m, _, key) => m.has(key),
  (m, _, key) => m.set(key, 1),
  (m, _, key) => m.set(`${key}!`, 1),
  (m, _, key) => m.delete(key),
  (m) => m.size,
];
const firstOf = ([first]) => first;
function diffAfter(cell, edit) {
  using before = cell.snapshot();
  cell.update(edit);
  expect([...before.diff(cell)]).toHaveLength(1);
  cell.restore(before);
}
const OPERATIONS = {
  list: [
    ...sequence,
    (l, i) => l.set(i, 1),
    (l) => l.push(1),
    (l) => l.pop(),
    (l, i) => l.insert(i, 1),
    (l, i) => l.remove(i),
  ],
  text: [...sequence, (t, i) => t.charCodeAt(i), (t, i) => t.splice(i, 1, "é")],
  bytes: [...sequence, (b, i) => b.splice(i, 1, Uint8Array.of(1))],
  map: keyed,
  sortedMap: [...keyed, (m, offset) => firstOf(m.range({ offset })), (m, _, from) => m.count({ from })],
  set: [(s, i) => s.has(i), (s, i) => s.add(-i), (s, i) => s.delete(i)],
  dictionary: [...keyed, (d, i) => d.set(`${i}`, 1)],
  json: keyed,
  store: [
    ...keyed.map((operation) =>
      Object.assign(({ store }, ...rest) => operation(store, ...rest), { toString: () => `${operation}` }),
    ),
    ({ store }, _, key) => [store.first(), store.last(), store.floor(key), store.ceiling(key)],
    ({ store }, offset) => firstOf(store.range({ prefix: "key", offset, reverse: true })),
    ({ store }, _, through) => store.count({ through }),
    ({ store }) => store.snapshot().release(),
    ({ store, snapshot }) => (store.clear(), store.restore(snapshot)),
    ({ store, snapshot }, _, key) => [...snapshot.diff(store.set(key, -1))],
    ({ index, snapshot }, offset) => firstOf(index.at(snapshot).range({ from: 1, offset: offset >> 1 })),
    ({ index }) => [index.count({ from: 1 }), index.first(), index.last()],
  ],
  cell: [
    ({ list }, i) => diffAfter(list, (l) => l.insert(i, -1)),
    ({ map }, _, key) => diffAfter(map, (m) => m.delete(key)),
    ({ json }, _, key) => diffAfter(json, (object) => object.delete(key)),
    ({ dictionary }, _, key) => diffAfter(dictionary, (d) => d.set(key, -1)),
  ],
};

let small, large;
beforeAll(() => void ([small, large] = [open(SMALL), open(LARGE)]));

it.each(Object.entries(OPERATIONS).flatMap(([kind, all]) => all.map((operation) => [kind, `${operation}`, operation])))(
  "%s: %s does not grow with the size",
  (kind, _, operation) => expect(large(kind, operation)).toBeLessThanOrEqual(MAX_GROWTH * (small(kind, operation) + 5)),
);
