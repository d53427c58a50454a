// The workloads of stores, for any other map.

export { playDrift } from "./drift.js";
export { type PlainCustomer, playRows } from "./rows.js";
export { type PlainRow, Row, playStore, row } from "./store.js";
export { type MutableTable, type Table, withUndoLog } from "./table.js";
