// Random edits on persistent collections and on their plain models, going back to old versions as often as to new ones.

import { deepStrictEqual, strictEqual } from "node:assert";
import * as c from "@catalpa/gc";
import { expectLive, randomFrom } from "../../../tooling/test/heaps.js";

const VERSIONS = 6;

/** `edit` gives a new [value, model] from one or two old pairs. `check` compares a pair. */
function runVersions(heap, random, steps, { type, empty, toInput = (model) => model, edit, check }) {
  const versions = Array.from({ length: VERSIONS }, () => ({ cell: heap.cell(type, toInput(empty)), model: empty }));
  const read = ({ cell, model }) => [cell.get(), model];
  for (let step = 0; step < steps; step++) {
    heap.scope(() => {
      const from = versions[random(VERSIONS)];
      const [value, model] = edit(read(from), read(versions[random(VERSIONS)]));
      const to = random(4) > 0 ? from : versions[random(VERSIONS)];
      to.cell.set(value);
      to.model = model;
      check(...read(versions[random(VERSIONS)]), step % 8 === 0);
    });
  }
  for (const version of versions) {
    heap.scope(() => check(...read(version), true));
    version.cell.release();
  }
  expectLive(heap, 0);
}

function rangeOf(random, length) {
  const start = [0, random(length + 1)][random(2)];
  return [start, [length, start + random(length - start + 1), Math.min(length, start + random(40))][random(3)]];
}

export const ELEMENTS = {
  i32: [c.i32, (n) => n - 500],
  f64: [c.f64, (n) => (n - 500) / 8],
  i64: [c.i64, (n) => BigInt(n - 500) << 40n],
  string: [c.string, (n) => ["", "shared prefix ", "\u0100", "é".repeat(300)][n % 4] + n],
  record: [c.record({ group: c.i32, name: c.optional(c.string) }), (n) => ({ group: n % 7, name: String(n) })],
};

const plain = (value) => (typeof value === "object" ? c.toPlain(value) : value);
const order = (a, b) =>
  typeof a === "object" ? a.group - b.group || order(a.name, b.name) : a < b ? -1 : Number(a > b);

export function runListModel(heap, seed, steps, element, maxLength) {
  const random = randomFrom(seed);
  const [type, make] = ELEMENTS[element];
  const edit = ([list, model], [other, otherModel]) => {
    const [item, index] = [make(random(1000)), random(model.length)];
    const choice = model.length === 0 ? random(3) : model.length > maxLength ? 3 : random(16);
    if (choice === 0) return [list.push(item), [...model, item]];
    if (choice === 1) {
      const items = Array.from({ length: random([5, 40, maxLength / 4][random(3)]) }, () => make(random(1000)));
      return [list.concat(items), model.concat(items)];
    }
    if (choice === 2 || choice > 12) return [other.concat(list), otherModel.concat(model)];
    if (choice === 3) return ((range) => [list.slice(...range), model.slice(...range)])(rangeOf(random, model.length));
    if (choice === 4) return [list.pop(), model.slice(0, -1)];
    if (choice === 5) return [list.set(index, item), model.with(index, item)];
    if (choice === 6 && model.length < 300) return [list.sort(), model.toSorted(order)];
    if (choice === 7 && model.length < 300)
      return [list.filter((_, i) => i % 5 > 0).map((x) => x), model.filter((_, i) => i % 5 > 0)];
    // Several edits in one place, so that leaves split and run empty.
    model = [...model];
    for (let i = random(40); i >= 0; i--) {
      const isInsert = choice % 2 === 0 || index >= model.length;
      list = isInsert ? list.insert(index, item) : list.remove(index);
      model.splice(index, ...(isInsert ? [0, item] : [1]));
    }
    return [list, model];
  };
  const check = (list, model, isThorough) => {
    const index = random(model.length + 1);
    deepStrictEqual([list.length, plain(list.get(index))], [model.length, model[index]]);
    if (!isThorough) return;
    deepStrictEqual(c.toPlain(list), model);
    deepStrictEqual([...list].map(plain), model);
  };
  runVersions(heap, random, steps, { type: c.list(type), empty: [], edit, check });
}

export function runRopeModel(heap, seed, steps, kind, maxLength) {
  const random = randomFrom(seed);
  const alphabets = kind === "text" ? ["abc", "abc", "é\0ÿ", "a😀\ud800Ā"] : ["abc", "\0\xff\x80"];
  const toInput = (string) => (kind === "text" ? string : Buffer.from(string, "latin1"));
  const toModel = (value) => (kind === "text" ? value : Buffer.from(value).toString("latin1"));
  const edit = ([rope, model], [other, otherModel]) => {
    const choice = model.length > maxLength ? 0 : random(8);
    const [from, to] = rangeOf(random, model.length);
    if (choice === 0) return [rope.slice(from, to), model.slice(from, to)];
    if (choice < 3) return [rope.concat(other), model + otherModel];
    if (choice === 3) return [rope.splice(from, to - from, other), model.slice(0, from) + otherModel + model.slice(to)];
    const alphabet = alphabets[random(alphabets.length)];
    const inserted = Array.from(
      { length: random([3, 300, 3000][random(3)]) },
      () => alphabet[random(alphabet.length)],
    ).join("");
    const start = random(model.length + 1);
    const deleted = random(Math.min(260, model.length - start + 1));
    return [
      rope.splice(start, deleted, toInput(inserted)),
      model.slice(0, start) + inserted + model.slice(start + deleted),
    ];
  };
  const check = (rope, model, isThorough) => {
    const index = random(model.length + 1);
    const unit = kind === "text" ? model[index] : model[index]?.charCodeAt(0);
    deepStrictEqual([rope.length, rope.at(index)], [model.length, unit]);
    if (!isThorough) return;
    strictEqual(toModel(c.toPlain(rope)), model);
    strictEqual([...rope.chunks()].map(toModel).join(""), model);
    const [wanted, near] = [model.slice(index, index + 30), `${model.slice(0, index)}b`];
    strictEqual(rope.indexOf(toInput(wanted), 3), model.indexOf(wanted, 3));
    strictEqual(rope.compare(toInput(near)), order(model, near));
    const fresh = heap.scope((scope) => scope.make(c[kind], toInput(model)));
    deepStrictEqual([c.equals(rope, fresh), c.hash(rope)], [true, c.hash(fresh)]);
  };
  runVersions(heap, random, steps, { type: c[kind], empty: "", toInput, edit, check });
}

/** The model is a `Map` from a key's number to its value. */
export function runMapModel(heap, seed, steps, kind, element, keyCount) {
  const random = randomFrom(seed);
  const [keyType, make] = ELEMENTS[element];
  const edit = ([map, old]) => {
    const model = new Map(old);
    const isDeleting = random(5) < 2;
    for (let i = random([4, keyCount][random(2)]), n = random(keyCount); i >= 0; i--, n = (n + 1) % keyCount) {
      if (isDeleting) [map] = [map.delete(make(n)), model.delete(n)];
      else [map] = [kind === "set" ? map.add(make(n)) : map.set(make(n), `v${i}`), model.set(n, `v${i}`)];
    }
    return [map, model];
  };
  const check = (map, model, isThorough) => {
    const n = random(keyCount);
    deepStrictEqual(
      [map.size, map.has(make(n)), map.get?.(make(n))],
      [model.size, model.has(n), map.get && model.get(n)],
    );
    if (!isThorough) return;
    const expected = [...model].map(([n, value]) => [make(n), value]).sort(([a], [b]) => order(a, b));
    const keys = [...map.keys()].map(plain);
    deepStrictEqual(
      kind === "sortedMap" ? keys : keys.sort(order),
      expected.map(([key]) => key),
    );
    const fresh = heap.scope((scope) => scope.make(type, kind === "set" ? keys : expected));
    deepStrictEqual([c.equals(map, fresh), c.hash(map)], [true, c.hash(fresh)]);
    if (kind !== "sortedMap") return;
    const [from, to] = [make(random(keyCount)), make(n)];
    const inRange = expected.filter(([key]) => order(key, from) >= 0 && order(key, to) < 0);
    deepStrictEqual(
      [...map.range({ from, to })].map(([key, value]) => [plain(key), value]),
      inRange,
    );
    strictEqual([...map.range({ from })].length + [...map.range({ to: from })].length, model.size);
  };
  const type = kind === "set" ? c.set(keyType) : c[kind](keyType, c.string);
  runVersions(heap, random, steps, { type, empty: new Map(), edit, check });
}
