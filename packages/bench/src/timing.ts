// For timing the pauses of a collector of your own. It is a separate entry because it loads no library.

export { PauseTotals } from "./pause-totals.js";
export { PhaseIndex, PhaseTimer } from "./phases.js";
export type { Pause } from "./phases.js";
