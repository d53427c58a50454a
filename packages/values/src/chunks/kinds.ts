export * from "../kinds/choices/type.js";
export * from "../kinds/custom/type.js";
export * from "../kinds/dates/type.js";
export * from "../kinds/literals/type.js";
export * from "../kinds/tuples/type.js";
export * from "./core.js";
