export * from "../sharing/reader.js";
export * from "./core.js";
