// For Catalpa's other packages. It is no API, and may change in any release.

export { describeFileError } from "./file-errors.js";
export { readFile } from "./input-files.js";
export { OutputFile } from "./output-files.js";
