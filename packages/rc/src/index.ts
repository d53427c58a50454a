export { WorkerLostError } from "./background.js";
export { DeadQueue } from "./dead-queue.js";
export type { GarbageQueue, OldSpace } from "./old-space.js";
export {
  type RcStrategy,
  type ReleaseCycle,
  type ReleaseQueue,
  backgroundRelease,
  budgetedRelease,
  eagerRelease,
} from "./strategies.js";
export { type CollectorQueue, queueFor } from "./strategy-queue.js";
