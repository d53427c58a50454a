// Programs that show how one cost scales. They are no workloads, since they mean nothing without a collector.

import type { TaskTimer } from "@catalpa/bench";
import type { Heap } from "@catalpa/gc";
import { NULL, type Null, type Ref, f64, i32, raw, record, text } from "@catalpa/values";
import { StoreRow, playStore } from "@catalpa/workloads/tables";
import { entriesOf, scanAgain, snapshotEachWrite, sumOf, sumOfRows } from "./store-programs.js";

type Program = (tasks: TaskTimer) => string;

const LIVE_OBJECTS = 1_000_000;
const CHURNED_OBJECTS = 200_000_000;

const Cell = raw.record("Cell", [raw.nullable("next", "Cell")]);
const Row = record({ id: i32, price: f64, note: text });

/** Fills a store with rows that all have one size. */
function fill(heap: Heap, entries: number): Program {
  return (): string => {
    using rows = heap.store(text, Row);
    for (let id = 0; id < entries; id++) rows.set(`key-${1e8 + id}`, { id, price: id / 2, note: `note-${1e8 + id}` });
    return String(rows.size === entries);
  };
}

/** Keeps a million objects, the first `handles` of them in handles too, and measures only the pauses that come after. */
function churn(heap: Heap, handles: number): Program {
  const { create } = Cell.on(heap);
  let list: Ref<"Cell"> | Null = NULL;
  for (let i = 0; i < LIVE_OBJECTS; i++) {
    list = create(list);
    if (i < handles) list = heap.handles.get(heap.handles.create(list));
  }
  heap.stack.push(list);
  heap.collect();
  return (): string => {
    for (let i = 0; i < CHURNED_OBJECTS; i++) create(NULL);
    return String(heap.stats().liveObjects);
  };
}

export const PROGRAMS: Readonly<Record<string, (heap: Heap, size: number) => Program>> = {
  fill,
  churn,
  sorted: (heap, size) => (tasks) => playStore(heap.sortedStore(text, StoreRow), { size, tasks }),
  snapshots: (heap, size) => (tasks) => snapshotEachWrite(heap.store(text, StoreRow), size, tasks),
  scan: (heap, size) => (tasks) =>
    scanAgain(heap.store(text, StoreRow, entriesOf(size)), (rows) => sumOf(rows.pluck("qty")), tasks),
  "scan-whole": (heap, size) => (tasks) =>
    scanAgain(heap.store(text, StoreRow, entriesOf(size)), (rows) => sumOfRows(rows.values()), tasks),
};
