export { type Checkpoint, type CheckpointFile, type CheckpointOptions, openCheckpoints } from "./checkpoints.js";
export { load, save } from "./files.js";
export { type FileSummary, inspectFile } from "./inspect.js";
