// The user's code runs in the middle of ours, and calls back in. Each call works, or is refused with nothing changed.

import * as c from "@catalpa/gc";
import { describe, expect, it } from "vitest";
import { KiB, MiB, expectLive } from "../../../tooling/test/heaps.js";

const Row = c.record({ id: c.i32, note: c.string });
const row = (id) => ({ id, note: `note ${id}` });
const range = (length) => Array.from({ length }, (_, i) => i);

/** Each does something to a store, and then the same to its model. */
const CALLS = {
  get: ({ store, model }) => expect(store.get(3)).toEqual(model.get(3)),
  iterate: ({ store, model }) => expect(new Map(store)).toEqual(model),
  snapshot: ({ store, model, kept }) => kept.push([store.snapshot(), new Map(model)]),
  set: ({ store, model }) => [store, model].forEach((target) => target.set(-1 - model.size, row(7))),
  delete: ({ store, model }) => [store, model].forEach((target) => target.delete(model.size % 40)),
  clear: ({ store, model }) => [store, model].forEach((target) => target.clear()),
  batch: ({ store }) => expect(() => store.batch(() => store.clear() ?? store.get("no key"))).toThrow(c.ValueError),
  collect: ({ heap }) => heap.collectAll(),
};

/** Each writes key `id`, and has `call` run on the way. The outer write counts as the later one. */
const POINTS = {
  "a getter of the value": ({ store }, id, call) =>
    store.set(id, {
      id,
      get note() {
        return (call(), row(id).note);
      },
    }),
  "a collection listener": ({ heap, store }, id, call) =>
    listening(heap.onCollection(call), () => store.set(id, row(id))),
  "a pause listener": ({ heap, store }, id, call) => listening(heap.onPause(call), () => store.set(id, row(id))),
};

function listening(stop, write) {
  try {
    write();
  } finally {
    stop();
  }
}

describe.each(Object.keys(POINTS))("from %s", (point) => {
  it.each(Object.keys(CALLS))("%s works or is refused", (name) => {
    const heap = c.createHeap({ stress: 3, nurseryBytes: 64 * KiB, maxHeapBytes: 4 * MiB, roots: "precise" });
    const model = new Map(range(40).map((id) => [id, row(id)]));
    const world = { heap, model, store: heap.store(c.i32, Row, model), kept: [] };
    let calls = 0;
    const call = () => {
      // Not at every turn, or a write that must start again would never end.
      if (++calls % 3 > 0) return;
      try {
        CALLS[name](world);
      } catch (error) {
        if (!point.endsWith("listener") || !(error instanceof c.HeapStateError)) throw error;
      }
    };
    for (let i = 0; i < 100; i++) {
      const id = (i * 37) % 90;
      POINTS[point](world, id, call);
      model.set(id, row(id));
    }
    expect(calls).toBeGreaterThan(15);
    for (const [snapshot, expected] of [...world.kept, [world.store, model]]) {
      expect([snapshot.size, new Map(snapshot)]).toEqual([expected.size, expected]);
      snapshot.release();
    }
    expectLive(heap, 0);
  });
});

it("a store that is released by its own input refuses the write", () => {
  const heap = c.createHeap({ stress: 1 });
  const store = heap.store(c.i32, Row, [[1, row(1)]]);
  const input = {
    id: 2,
    get note() {
      return (store.release(), "");
    },
  };
  expect(() => store.set(2, input)).toThrow(expect.objectContaining({ code: "released" }));
  expectLive(heap, 0);
});

it("a cell refuses a write from within its own update, and keeps its value", () => {
  using cell = c.createHeap().cell(c.i32, 1);
  for (const write of [() => cell.set(5), () => cell.update((n) => n + 1)]) {
    expect(() => cell.update((n) => (write(), n + 1))).toThrow(/cannot be written during its own update/);
  }
  cell.update((n) => n + cell.toPlain());
  expect(cell.toPlain()).toBe(2);
});

it("stress mode refuses a handle that is of another heap, or has been released and made again", () => {
  const [{ handles }, { handles: others }] = [c.createHeap({ stress: 1 }), c.createHeap({ stress: 1 })];
  const [stale, foreign] = [handles.create(c.NULL), others.create(c.NULL)];
  handles.release(stale);
  handles.create(c.NULL);
  for (const handle of [stale, foreign]) expect(() => handles.get(handle)).toThrow(c.InvalidReferenceError);
});
