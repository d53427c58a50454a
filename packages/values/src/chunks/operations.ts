export * from "../kinds/operations.js";
export * from "../kinds/paths/operations.js";
export * from "./core.js";
