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

export function sumOfRows(rows: Iterable<{ qty: number }>): number {
  let sum = 0;
  for (const { qty } of rows) sum += qty;
  return sum;
}

export function sumOf(quantities: Iterable<number>): number {
  let sum = 0;
  for (const qty of quantities) sum += qty;
  return sum;
}

/** Each scan is a task. */
export function scanAgain<Rows>(rows: Rows, scan: (rows: Rows) => number, tasks: TaskTimer): string {
  let total = 0;
  for (let i = 0; i < SCANS; i++) {
    tasks.start();
    total += scan(rows);
    tasks.stop();
  }
  return String(total);
}
