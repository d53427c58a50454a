// The other tests run on a collected heap, where things move. Here the collections run with no collector.

import { HeapExhaustedError, Space } from "@catalpa/alloc";
import { createArena } from "@catalpa/roots";
import { afterEach, expect, it, vi } from "vitest";
import { f64, i32, list, record, sortedMap, text, toPlain, valuesOn } from "../src/index.js";

const Row = record({ id: i32, price: f64, note: text });
const row = (id) => ({ id, price: id / 4, note: `note ${id}` });

afterEach(() => vi.unstubAllGlobals());

it.each([true, false])("stores, cells and scopes work on any mutator (eval allowed: %s)", (mayEval) => {
  if (!mayEval) {
    vi.stubGlobal("Function", function forbidden() {
      throw new EvalError("Code generation from strings disallowed for this context");
    });
  }
  const values = valuesOn(createArena());
  const rows = values.store(i32, Row);
  const cell = values.cell(sortedMap(text, list(Row)), [["b", [row(1)]]]);
  for (let i = 0; i < 100; i++) rows.set(i, row(i));
  cell.update((map) => map.set("a", map.get("b").push(rows.get(77))));
  const [first] = values.scope(() => toPlain(cell.get()));
  vi.unstubAllGlobals();
  expect(first).toEqual(["a", [row(1), row(77)]]);
});

it("a full arena leaves a store as it was", () => {
  const rows = valuesOn(createArena(new Space({ maxHeapBytes: 2 ** 20 }))).store(i32, Row);
  let size = 0;
  expect(() => {
    for (; ; size++) rows.set(size, row(size));
  }).toThrow(HeapExhaustedError);
  expect([rows.size, rows.get(size - 1)]).toEqual([size, row(size - 1)]);
});
