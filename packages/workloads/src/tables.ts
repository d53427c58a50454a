// The workloads of stores, for any other map.

export { playDrift } from "./drift.js";
export { Customer, type PlainCustomer, playRows } from "./rows.js";
export { type PlainStoreRow, StoreRow, playStore, storeRow } from "./store.js";
export { type MutableTable, type Table, withUndoLog } from "./table.js";
export type { WorkloadContext } from "./workload.js";
