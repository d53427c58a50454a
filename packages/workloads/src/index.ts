import { binaryTrees } from "./binary-trees.js";
import { compiler } from "./compiler/index.js";
import { db } from "./db/index.js";
import { drift } from "./drift.js";
import { edit } from "./edit.js";
import { forest } from "./forest.js";
import { jsonRoundTrip } from "./json.js";
import { nbody } from "./nbody.js";
import { raytracer } from "./raytracer/index.js";
import { rows } from "./rows.js";
import { server } from "./server.js";
import { store } from "./store.js";
import { survival } from "./survival.js";
import { messageWindow } from "./window.js";
import type { Workload } from "./workload.js";

export type { Picture, TwinWorkload, Workload, WorkloadContext } from "./workload.js";
export {
  binaryTrees,
  compiler,
  db,
  drift,
  edit,
  forest,
  jsonRoundTrip,
  messageWindow,
  nbody,
  raytracer,
  rows,
  server,
  store,
  survival,
};

export const workloads: readonly Workload[] = Object.freeze([
  binaryTrees,
  nbody,
  raytracer,
  db,
  compiler,
  server,
  store,
  rows,
  drift,
  messageWindow,
  forest,
  survival,
  edit,
  jsonRoundTrip,
]);
