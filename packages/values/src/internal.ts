// For Catalpa's other packages. It is no API, and may change in any release.

export type { CollectorHooks } from "./contract/codec.js";
export type { Owners } from "./contract/collector-hooks.js";
export { Moves } from "./memory/moves.js";
export { forgetRuntime } from "./owners/runtime.js";
export { openReader } from "./sharing/reader.js";
export { type SharedRoot, describeRoot } from "./sharing/root.js";
export { Scratch } from "./sharing/scratch.js";
