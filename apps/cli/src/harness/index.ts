// The one harness of `catalpa compare`, `catalpa experiment` and `npm run bench`. Contenders run in turn, each in a fresh
// process, and must agree on their checksum. A figure is the median of its rounds, and a ratio divides two medians.

export type { Contender, Sample } from "./contest.js";
export * from "./figures.js";
export { JavaProgram, javaVersion } from "./java.js";
export { type Job, contenderFor } from "./job.js";
export { Lab, type LabSample, type Runs } from "./lab.js";
export { METRICS, type Metric } from "./metrics.js";
export { type Targets, printFigures, sideBySide } from "./side-by-side.js";
