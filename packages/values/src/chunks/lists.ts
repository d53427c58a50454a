export * from "../kinds/lists/type.js";
export * from "./core.js";
