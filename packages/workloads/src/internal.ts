// For Catalpa's other packages. It is no API, and may change in any release.

export { playDrift } from "./drift.js";
export { type PlainCustomer, playRows } from "./rows.js";
export { type PlainRow, Row, playStore, row } from "./store.js";
export { type Table, withUndoLog } from "./tables.js";
