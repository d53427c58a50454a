// For Catalpa's other packages. It is no API, and may change in any release.

export { checkDistinctFiles } from "./artifacts.js";
export { CommandError, Exit } from "./exit.js";
export { addHeapFlags, parseBytes, parseCount, parseRounds, takeHeapFlags } from "./flags.js";
export { asText, printLine, printRemark, writeAll } from "./output.js";
export { withProgress } from "./progress.js";
export { formatTable } from "./table.js";
export { measureAndDescribe } from "./measured.js";
