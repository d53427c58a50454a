export * from "./bins.js";
export * from "./imports.js";
export * from "./lists.js";
export * from "./page-table.js";
export * from "./pool.js";
