// Programs that show one cost of a store each, beside a peer.

import type { TaskTimer } from "@catalpa/bench";
import { type PlainStoreRow, type Table, playStore, storeRow } from "@catalpa/workloads/tables";

const SCANS = 30;

/** The `store` workload, but each write after the filling is made while a new snapshot is held. */
export function snapshotEachWrite(table: Table<string, PlainStoreRow>, size: number, tasks: TaskTimer): string {
  let writes = 0;
  let snapshot: { release(): void } | undefined;
  const set = (key: string, value: PlainStoreRow): void => {
    if (++writes > size) {
      snapshot?.release();
      snapshot = table.snapshot();
    }
    table.set(key, value);
  };
  return playStore({ get: (key) => table.get(key), set }, { size, tasks });
}

export function* entriesOf(size: number): Generator<[string, PlainStoreRow]> {
  for (let i = 0; i < size; i++) yield ["key-" + i, storeRow(i)];
}

/** Each scan is a task. */
export function sumQuantities(rows: { values(): Iterable<{ qty: number }> }, tasks: TaskTimer): string {
  const scan = (): number => {
    let sum = 0;
    for (const { qty } of rows.values()) sum += qty;
    return sum;
  };
  let total = 0;
  for (let i = 0; i < SCANS; i++) {
    tasks.start();
    total += scan();
    tasks.stop();
  }
  return String(total);
}
