export { type Checkpoint, type CheckpointFile, openCheckpoints } from "./checkpoints.js";
export { load, save } from "./files.js";
export { type FileSummary, inspectFile } from "./inspect.js";
