export * from "../raw/index.js";
export * from "./core.js";
