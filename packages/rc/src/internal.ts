// For Catalpa's other packages. It is no API, and may change in any release.

export { checkBudget } from "./dead-queue.js";
