export { BackgroundRelease, WorkerLostError } from "./background.js";
export { DeadQueue } from "./dead-queue.js";
export {
  type RcStrategy,
  type ReleaseCycle,
  type ReleaseQueue,
  backgroundRelease,
  budgetedRelease,
  eagerRelease,
} from "./strategies.js";
