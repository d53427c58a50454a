// For Catalpa's other packages. It is no API, and may change in any release.

export { openReader } from "./sharing/reader.js";
export { type SharedRoot, describeRoot } from "./sharing/root.js";
export { Scratch } from "./sharing/scratch.js";
