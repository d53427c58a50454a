// For Catalpa's other packages. It is no API, and may change in any release.

export { formatBytes, formatCount, formatMs, formatPercent, formatResult, resultRows } from "./format.js";
