import type { Experiment } from "./experiment.js";
import { peers } from "./peers.js";
import { overhead, programs, time } from "./programs.js";
import { scale } from "./scale.js";
import { sweep } from "./sweep.js";
import { order, response } from "./tasks.js";

export { runExperiments } from "./run.js";

/** In the order of the paper's tables, and then our own. */
export const EXPERIMENTS: readonly Experiment[] = [programs, time, overhead, sweep, response, order, peers, scale];
