// For Catalpa's other packages. It is no API, and may change in any release.

export { FixedHandles } from "./fixed-handles.js";
export { RefList } from "./ref-list.js";
export { createShadowStack } from "./shadow-stack.js";
export { NURSERY_BYTES_PER_CHANGE, STEPS_PER_DROP } from "./handle-table.js";
export type { Hosting } from "./hosting.js";
export { WatchedWords } from "./watched-words.js";
export { WeakHandles } from "./weak-handles.js";
