export * from "../kinds/json/type.js";
export * from "../kinds/dictionaries/type.js";
export * from "./core.js";
