// For Catalpa's other packages. It is no API, and may change in any release.

export * from "./chunks/core.js";
export type { CollectorHooks } from "./contract/codec.js";
export type { Owners, Pin } from "./contract/collector-hooks.js";
export { Moves } from "./memory/moves.js";
export { forgetRuntime } from "./owners/runtime.js";
export { arraysOn } from "./raw/arrays.js";
export { openReader } from "./sharing/reader.js";
