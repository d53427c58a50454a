// The files of this folder are entries that nobody imports. The build makes a chunk of the modules that the same entries
// reach, and a user's bundler drops a chunk that goes unused, where it would keep a class. Each entry takes in this one, so
// what a store needs stays one module, in which V8 folds constants.

export * from "../kinds/optional/type.js";
export * from "../kinds/records/type.js";
export * from "../kinds/scalars/type.js";
export * from "../kinds/texts/type.js";
export * from "../owners/values.js";
export * from "../sharing/root.js";
