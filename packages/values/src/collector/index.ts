// Every entry takes this in, so that it stays one chunk. A bare import would also reorder the declarations.
import {} from "../chunks/core.js";

export type { CollectorHooks, Owners, Pin } from "../contract/collector-hooks.js";
export { Moves } from "../memory/moves.js";
export { forgetHeap } from "../owners/runtime.js";
export { type ReaderHooks, openRoot } from "../sharing/reader.js";
export { type SharedRoot, describeRoot } from "../sharing/root.js";
