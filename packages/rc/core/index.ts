export { dropCount, isDeadQueueEmpty } from "./dead-queue.js";
export { releaseDead, releaseOnPage } from "./release.js";
