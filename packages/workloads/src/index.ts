import { binaryTrees } from "./binary-trees.js";
import { edit } from "./edit.js";
import { jsonRoundTrip } from "./json.js";
import { store } from "./store.js";
import { messageWindow } from "./window.js";
import type { Workload } from "./workload.js";

export { type RowStore, playStore } from "./store.js";
export { type TwinWorkload, type Workload, type WorkloadContext } from "./workload.js";
export { binaryTrees, edit, jsonRoundTrip, messageWindow, store };

export const workloads: readonly Workload[] = Object.freeze([binaryTrees, store, messageWindow, edit, jsonRoundTrip]);
