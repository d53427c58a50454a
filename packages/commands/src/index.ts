export type { Collector, CommandHeap } from "./collector.js";
export { exitWith } from "./exit.js";
export type { HeapFlags } from "./flags.js";
export { type MeasureFlags, addMeasureFlags, measureAndPrint } from "./measured.js";
export { type ProgramInfo, createProgram } from "./program.js";
export { type WorkloadChoice, type WorkloadFlags, addWorkloadFlags, chooseWorkload } from "./workload-choice.js";
