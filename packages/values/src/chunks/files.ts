export * from "../files/streams.js";
export * from "./core.js";
