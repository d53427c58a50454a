// For Catalpa's other packages. It is no API, and may change in any release.

export { BackgroundRelease } from "./background.js";
export { checkBudget } from "./dead-queue.js";
export { refusePromise } from "./strategy-queue.js";
