import { binaryTrees } from "./binary-trees.js";
import type { Workload } from "./workload.js";

export type { Workload, WorkloadContext } from "./workload.js";
export { binaryTrees };

export const workloads: readonly Workload[] = Object.freeze([binaryTrees]);
