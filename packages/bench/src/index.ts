export { formatBytes, formatMs, formatResult } from "./format.js";
export { DurationHistogram, type Percentiles } from "./histogram.js";
export { type Measurable, type Run, type TaskTimer, measure } from "./meter.js";
export type { Pause, Phase, PhaseTimes } from "./phases.js";
export type { HeapTotals, Result, Timing } from "./result.js";
