export { type JsonChunk, parseJson, readJson } from "./read.js";
export { JsonSyntaxError } from "./scanner.js";
export { writeJson } from "./write.js";
