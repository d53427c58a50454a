// For Catalpa's other packages. It is no API, and may change in any release.

export type { CollectorHooks } from "./contract/codec.js";
export type { Owners, Pin } from "./contract/collector-hooks.js";
export { loadChunks } from "./files/loader.js";
export { nextTurn } from "./files/streams.js";
export { type Survey, declareTypes, printTypes, surveyFile } from "./files/survey.js";
export { CheckpointWriter, FileSource, type Saved, type Steps } from "./files/writer.js";
export { Moves } from "./memory/moves.js";
export { forgetRuntime } from "./owners/runtime.js";
export { arraysOn } from "./raw/arrays.js";
export { openReader } from "./sharing/reader.js";
export { type SharedRoot, describeRoot } from "./sharing/root.js";
export { Scratch } from "./sharing/scratch.js";
