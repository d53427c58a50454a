export { fitsBudget, markRoot } from "./bounded-mark.js";
export { evacuateAll, evacuateFields, evacuateWord, pinRoot } from "./evacuate.js";
export { countInPlace, promoteFields, traceInPlace } from "./in-place.js";
export { isDrained } from "./work-lists.js";
