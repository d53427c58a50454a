export { DeadQueue } from "./dead-queue.js";
export type { GarbageQueue, OldSpace } from "./old-space.js";
export { ReleaseWorker, WorkerLostError } from "./release-worker.js";
export {
  type RcStrategy,
  type ReleaseCycle,
  type ReleaseQueue,
  backgroundRelease,
  budgetedRelease,
  eagerRelease,
} from "./strategies.js";
export { type CollectorQueue, queueFor } from "./strategy-queue.js";
