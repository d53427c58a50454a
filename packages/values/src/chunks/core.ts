// Nothing imports the files of this folder: they are entry points that tell the build where to split the package. Modules that the same
// entry points reach form one chunk. A user's bundler can drop an unused chunk, but not an unused class inside a chunk. Every entry point
// imports this file, so all that a store needs stays in one chunk, where V8 can fold its constants.

export * from "../kinds/optional/type.js";
export * from "../kinds/records/type.js";
export * from "../kinds/scalars/type.js";
export * from "../kinds/texts/type.js";
export * from "../owners/values.js";
export * from "../sharing/root.js";
