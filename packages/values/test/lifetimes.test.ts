import { setImmediate } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import * as c from "@catalpa/gc";
import { describe, expect, it } from "vitest";
import { KiB, MiB, expectLive, randomFrom, sized } from "../../../tooling/test/heaps.js";

const Numbers = c.list(c.i32);
const Row = c.record({ id: c.i32, note: c.text });

function codeOf(use) {
  try {
    use();
  } catch (error) {
    return error instanceof c.LifetimeError ? error.code : error;
  }
}

describe("a scope", () => {
  it("ends its values and iterators, and those of the scopes inside it", () => {
    const heap = c.createHeap();
    const outer = heap.scope();
    const list = outer.make(Numbers, [1, 2]);
    const iterators = [list[Symbol.iterator](), outer.make(c.set(c.i32), [1, 2]).keys()];
    iterators.forEach((iterator) => iterator.next());
    const inner = heap.scope();
    const longer = list.push(3);
    outer.end();
    inner.end();
    const uses = [
      () => list.length,
      () => longer.push(1),
      () => c.toPlain(list),
      () => inner.make(c.text, ""),
      () => heap.cell(Numbers, list),
    ];
    for (const use of [...uses, ...iterators.map((iterator) => () => iterator.next())])
      expect(codeOf(use)).toBe("scope-ended");
    expectLive(heap, 0);
  });

  it("hands the value that it returns to the scope around it", () => {
    const heap = c.createHeap({ stress: 1 });
    using outer = heap.scope();
    const [returned, made] = [
      heap.scope((inner) => inner.make(Numbers, [1]).push(2)),
      heap.scope(() => [outer.make(Numbers, [3])]),
    ];
    expect([c.toPlain(returned), c.toPlain(made[0]), heap.stats().handles]).toEqual([[1, 2], [3], 2]);
  });

  it("ends at an await, where a handle does not", async () => {
    const heap = c.createHeap();
    const task = async (n) => {
      using scope = heap.scope();
      const list = scope.make(Numbers, [n]);
      using held = heap.hold(list);
      await null;
      return [codeOf(() => list.length), codeOf(() => held.get()), heap.scope(() => held.get().at(0))];
    };
    expect(await Promise.all([task(1), task(2)])).toEqual([1, 2].map((n) => ["scope-awaited", "no-scope", n]));
    await expect(heap.scope(async (scope) => c.toPlain(await scope.make(Numbers, [])))).rejects.toThrow(/heap.hold/);
    expectLive(heap, 0);
  });
});

it("refuses a value of another heap, wherever it turns up", () => {
  const [heap, other] = [c.createHeap(), c.createHeap()];
  using scope = other.scope();
  const [list, text] = [scope.make(Numbers, [1]), scope.make(c.text, "a")];
  using store = heap.store(c.text, Row);
  const uses = [
    () => heap.hold(list),
    () => heap.cell(c.list(Numbers), [list]),
    () => heap.cell(c.json, text),
    () => store.get(text),
    () => store.set("k", { id: 1, note: text }),
  ];
  expect(uses.map(codeOf)).toEqual(uses.map(() => "other-heap"));
});

describe.each(["released", "disposed"])("once %s", (code) => {
  it.each(["wasm", "resizable"])("every owner on a %s heap says so, though its place is taken", (backing) => {
    const heap = c.createHeap({ backing });
    using scope = heap.scope();
    const store = heap.store(c.i32, c.i32, [[1, 2]]);
    const [snapshot, cell, handle] = [store.snapshot(), heap.cell(c.i32, 1), heap.hold(scope.make(Numbers, []))];
    const list = handle.get();
    const owners = [store, snapshot, cell, handle];
    const uses = [
      () => store.size,
      () => store.get(1),
      () => store.set(1, 1),
      () => store.delete(1),
      () => store.clear(),
      () => [...store],
      () => store.batch(() => 0),
      () => snapshot.has(1),
      () => snapshot.snapshot(),
      () => snapshot.view(),
      () => cell.toPlain(),
      () => cell.set(1),
      () => cell.update((n) => n),
      () => handle.get(),
    ];
    if (code === "disposed") {
      heap.dispose();
      uses.push(
        () => list.length,
        () => heap.scope(),
        () => scope.make(c.i32, 1),
        () => heap.store(c.i32, c.i32),
      );
    } else {
      for (const owner of owners) uses.push((owner.release(), () => owner.release()));
      owners.forEach(() => heap.cell(c.text, "in its place"));
    }
    expect(uses.map(codeOf)).toEqual(uses.map(() => code));
    owners.forEach((owner) => owner[Symbol.dispose]());
  });
});

describe("a store", () => {
  it("undoes a batch that throws or waits, and only that one", async () => {
    using store = c.createHeap({ stress: 1 }).store(c.text, c.i32);
    const failing = () => store.batch(() => store.set("b", 2).set("c", "three"));
    expect(store.batch(() => [store.set("a", 1).size, codeOf(failing).path])).toEqual([1, "value"]);
    expect(() => store.batch(async () => store.clear())).toThrow(/cannot wait/);
    expect(() => store.batch(() => Promise.resolve(store.delete("a")))).toThrow(/cannot wait/);
    expect([...store]).toEqual([["a", 1]]);
  });

  it("is iterated as it was, while the loop writes to it", () => {
    const heap = c.createHeap({ stress: 1 });
    const store = heap.store(
      c.i32,
      c.text,
      Array.from({ length: 100 }, (_, i) => [i, `v${i}`]),
    );
    const seen = [];
    for (const [key, value] of store) {
      store.set(key + 1000, value).delete(99 - key);
      seen.push(value === `v${key}`);
    }
    for (const key of store.keys()) if (key >= 1000) break;
    expect([seen, store.size, heap.scope(() => String(store.view().get(1007)))]).toEqual([
      Array(100).fill(true),
      100,
      "v7",
    ]);
    store.release();
    expectLive(heap, 0);
  });

  it("keeps a write that its own input makes", () => {
    using store = c.createHeap({ stress: 1 }).store(c.text, Row);
    store.set("outer", {
      note: "n",
      get id() {
        return store.set("inner", { id: 1, note: "" }).size;
      },
    });
    expect([...store.keys()].sort()).toEqual(["inner", "outer"]);
  });

  it.each([256 * KiB, 2 * MiB])(
    "that fills a heap of %i bytes loses nothing, shrinks, and grows again",
    (maxHeapBytes) => {
      const heap = c.createHeap({ maxHeapBytes });
      using store = heap.store(c.text, Row);
      using cell = heap.cell(Numbers, [1]);
      // Texts of one length, so that new entries are of the size classes of the deleted ones.
      const row = (id) => ({ id, note: `note ${1e6 + id}` });
      const key = (id) => `k${1e6 + id}`;
      let next = 0;
      const fill = () => {
        for (; ; next++) store.set(key(next), row(next));
      };
      expect(fill).toThrow(c.HeapExhaustedError);
      expect(() => cell.set(Array(1e5).fill(0))).toThrow(c.HeapExhaustedError);
      const size = next;
      expect([store.size, store.get(key(size - 1)), store.has(key(size)), cell.toPlain()]).toEqual([
        size,
        row(size - 1),
        false,
        [1],
      ]);
      for (let i = 0; i < size; i += 2) store.delete(key(i));
      heap.verify();
      expect(fill).toThrow(c.HeapExhaustedError);
      expect(store.size).toBeGreaterThan(size * 0.8);
    },
  );
});

it("every operation gives back all that it takes", () => {
  const heap = c.createHeap({ maxHeapBytes: MiB, nurseryBytes: 64 * KiB });
  const random = randomFrom(11);
  const Everything = c.record({ list: c.list(Row), map: c.sortedMap(Row, c.json), set: c.set(c.bytes), text: c.text });
  for (let i = 0; i < sized(200, 1500); i++) {
    const row = { id: i, note: "n".repeat(random(600)) };
    using store = heap.store(Row, Everything);
    store.batch(() =>
      store.set(row, { list: Array(40).fill(row), map: [[row, { row }]], set: [new Uint8Array(i)], text: row.note }),
    );
    using snapshot = store.snapshot();
    using cell = heap.cell(Everything, snapshot.get(row));
    store.forEach((_, key) => store.delete(key));
    cell.update((all) => {
      using held = heap.hold(all.list.push(row).pop().insert(1, row).remove(2).set(0, row).slice(1).concat(all.list));
      const list = held
        .get()
        .map((item) => item.with({ id: 1 }))
        .filter(() => true)
        .sort();
      const map = all.map.set(list.at(0), [...all.map.range({ from: row })][0][1]).delete(row);
      return all.with({
        list,
        map,
        set: all.set.add(new Uint8Array(1)),
        text: all.text.concat("x").splice(0, 1).slice(1),
      });
    });
    expect(() => cell.set({ list: [row, row, 0] })).toThrow(c.ValueError);
  }
  expectLive(heap, 0);
  expect([heap.stats().handles, heap.stack.depth]).toEqual([0, 0]);
});

it("versions made in one synchronous loop keep memory flat", () => {
  const heap = c.createHeap({ maxHeapBytes: MiB });
  using cell = heap.cell(Numbers, Array(1000).fill(0));
  for (let i = 0; i < 200_000; i++) cell.update((list) => list.set(i % 1000, i));
  expect([cell.toPlain()[999], heap.stats().handles]).toEqual([199_999, 1]);
});

it("a finalizer releases what was forgotten, and the statistics show it", async () => {
  setFlagsFromString("--expose-gc");
  const collectV8 = runInNewContext("gc");
  const heap = c.createHeap();
  const store = heap.store(c.i32, c.i32, [
    [1, 1],
    [2, 2],
  ]);
  (() => {
    store.snapshot();
    store.snapshot().release();
    store.keys().next();
    heap.cell(c.text, "forgotten");
    heap.scope((scope) => void heap.hold(scope.make(Numbers, [1])));
  })();
  for (let i = 0; i < 100 && heap.stats().forgottenHandles < 4; i++) await setImmediate(collectV8());
  expect([heap.stats().forgottenHandles, store.get(2)]).toEqual([4, 2]);
  store.release();
  expectLive(heap, 0);
});

describe("what JavaScript's own tools make of a view", () => {
  it("a spread is refused, and loses no field", () => {
    const heap = c.createHeap();
    for (const type of [c.record({ a: c.optional(c.i32), b: c.optional(c.i32) }), c.json]) {
      const cell = heap.cell(type, { a: 1, b: 2 });
      expect(() => cell.update((old) => ({ ...old, a: 5 }))).toThrow(/value is a spread of a view/);
      expect(cell.toPlain()).toEqual({ a: 1, b: 2 });
    }
  });

  it("none clones to an empty object, or is deeply equal to one that differs", () => {
    const heap = c.createHeap();
    using scope = heap.scope();
    const makers = [
      (id) => scope.make(Row, { id, note: "" }),
      (id) => scope.make(Numbers, [id]),
      (id) => heap.store(c.i32, c.i32, [[id, id]]),
      (id) => heap.cell(c.i32, id),
    ];
    for (const make of makers) {
      expect(isDeepStrictEqual(make(1), make(2))).toBe(false);
      expect(() => structuredClone(make(1))).toThrow(/cloneAPlainCopyInstead/);
    }
  });

  it("methods that are named as an array's take an array's arguments", () => {
    using scope = c.createHeap({ stress: 1 }).scope();
    const numbers = scope.make(Numbers, [1]).push().push(2, 3).concat([4], [5, 6]);
    expect([c.toPlain(numbers), numbers.reduce((a, b) => a * b), numbers.reduce((a) => a, undefined)]).toEqual([
      [1, 2, 3, 4, 5, 6],
      720,
      undefined,
    ]);
    expect(() => numbers.slice(0, 0).reduce((a) => a)).toThrow(/give an initial value/);
    expect(String(scope.make(c.text, "a").concat("b", "c"))).toBe("abc");
    expect([...scope.make(c.sortedMap(c.i32, c.i32), [[1, 2]]).range()]).toEqual([[1, 2]]);
  });

  it("toPlain passes scalars on, and errors name what was given", () => {
    const heap = c.createHeap();
    expect([null, undefined, 1, "a", 2n].map(c.toPlain)).toEqual([null, undefined, 1, "a", 2n]);
    expect(() => c.toPlain(heap.cell(c.i32, 1))).toThrow(/with get\(\)/);
    expect(() => heap.cell(Row, new Date())).toThrow("value must be an object, but is a Date.");
    expect(() => heap.cell(c.record({}, { invariant() {} }), {})).toThrow(/returned undefined and not true/);
  });
});
