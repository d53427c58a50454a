export { openTrace, readJsonFile } from "./input-files.js";
export { OutputError, saveTrace } from "./output-files.js";
export { measureV8, peakRssBytes } from "./process.js";
