export * from "./change-log.js";
export * from "./diff.js";
export * from "./handle-pages.js";
export * from "./handles.js";
export * from "./imports.js";
export * from "./root-sets.js";
export * from "./watched-words.js";
export * from "./weak-handles.js";
