// What `@catalpa/gc` needs in order to share values between threads. It is no API for programs.

export { type SharedSnapshot, type SharedValue, openReader } from "./reader.js";
export { Scratch } from "./scratch.js";
export { type Shareable, type SharedRoot, describeRoot } from "./root.js";
