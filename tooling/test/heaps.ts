import { createHeap, raw } from "@catalpa/gc";
import { expect } from "vitest";

export { sized } from "./sizes.js";
export { randomFrom } from "./fuzz.js";

export const [KiB, MiB, GiB] = [2 ** 10, 2 ** 20, 2 ** 30];
export const ENGINES = ["wasm", "ts"];
export const PACINGS = [{}, { sliceBytes: 8 }, { pacing: "none" }];
export const COMBINATIONS = ENGINES.flatMap((engine) =>
  ["budgeted", "eager", "background"].flatMap((rc) =>
    ["conservative", "precise"].map((roots) => ({ engine, rc, roots })),
  ),
);

/** 12 bytes. */
export const Cell = raw.record("Cell", [raw.nullable("next", "Cell"), raw.i32("value")]);

/** A small heap with a few tools for lists of cells. */
export function listHeap(options = {}) {
  const heap = createHeap({ nurseryBytes: 64 * KiB, maxHeapBytes: 64 * MiB, ...options });
  const { create, get } = Cell.on(heap);
  const range = (length) => {
    let list = 0;
    for (let i = 1; i <= length; i++) list = create(list, i);
    return list;
  };
  const sum = (list) => {
    let total = 0;
    for (; list !== 0; list = get.next(list)) total += get.value(list);
    return total;
  };
  return { heap, stack: heap.stack, cell: create, get, range, sum };
}

export function sumTo(n) {
  return (n * (n + 1)) / 2;
}

/** Releases all garbage, verifies the heap, and checks how many objects are left. */
export function expectLive(heap, objects) {
  heap.collectAll();
  heap.verify();
  expect(heap.stats().liveObjects).toBe(objects);
}

/** Calls `add` with 0, 1, 2 and so on until the heap is full, and returns how many calls went through. */
export function fill(add) {
  for (let i = 0; ; i++) {
    try {
      add(i);
    } catch (error) {
      if (error.name === "HeapExhaustedError") return i;
      throw error;
    }
  }
}

/** The hidden object whose constructor sets this field while `make` runs. */
export function objectWith(field, make) {
  const found = [];
  const set = function (value) {
    found.push(this);
    Object.defineProperty(this, field, { value, writable: true });
  };
  Object.defineProperty(Object.prototype, field, { set, configurable: true });
  try {
    make();
  } finally {
    Reflect.deleteProperty(Object.prototype, field);
  }
  return found[0];
}
