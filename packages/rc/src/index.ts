export { WorkerLostError } from "./background.js";
export { DeadQueue } from "./dead-queue.js";
export { type RcStrategy, type ReleaseCycle, type ReleaseQueue, budgetedRelease, eagerRelease } from "./strategies.js";
