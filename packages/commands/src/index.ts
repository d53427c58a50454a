export type { Collector, CommandHeap } from "./collector.js";
export { exitWith } from "./exit.js";
export type { HeapFlags } from "./flags.js";
export { createProgram } from "./program.js";
