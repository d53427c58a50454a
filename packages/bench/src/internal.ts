// For Catalpa's other packages. It is no API, and may change in any release.

export { formatBytes, formatCount, formatMs, formatPercent, formatResult, resultRows } from "./format.js";
export { stringifyDeep } from "./stringify.js";
export { HASH_START, mix, showHash } from "./trace/hash.js";
export { STACK_SLOTS } from "./trace/slots.js";
export { checkArgument } from "@catalpa/pages/internal";
