export { openTrace, readFile, readJson } from "./input-files.js";
export { OutputError, OutputFile, saveTrace } from "./output-files.js";
export { measureV8, peakRssBytes } from "./process.js";
