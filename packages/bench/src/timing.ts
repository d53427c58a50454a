// How a collector times its pauses. It is an entry of its own, since it loads no library.

export { PauseTotals } from "./pause-totals.js";
export { PhaseIndex, PhaseTimer } from "./phases.js";
export type { Pause } from "./phases.js";
