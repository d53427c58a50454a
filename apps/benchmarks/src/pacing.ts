// Sliced collection, against the paper's algorithm and against the JVM.

import type { Result } from "@catalpa/bench";
import { formatBytes } from "@catalpa/bench/internal";
import { JavaProgram, METRICS, type Metric } from "@catalpa/cli/harness";
import { type Comparison, GUESTS, type Peer, contender } from "./comparisons.js";

const { wallMs: TIME, pauseP50, pauseP99, pauseP999, pauseMax, taskP999, taskMax, mutatorUtilization } = METRICS;
const BEYOND_LIVE: Metric = {
  name: "heap beyond live",
  read: (sample) => (sample as unknown as Result).peakHeapBytes - (sample as unknown as Result).maxLiveBytes,
  format: formatBytes,
};

function againstWhole(program: string, size: number, targets?: Record<string, number>): Comparison {
  const whole = contender("whole", "catalpa", program, size, { flags: { pacing: "none", nursery: 2 ** 23 } });
  return {
    name: "pacing",
    title: `${program} at size ${size}, sliced and whole`,
    catalpa: contender("sliced", "catalpa", program, size),
    peers: [{ ...whole, targets }],
    metrics: [TIME, pauseP50, pauseP99, pauseP999, pauseMax, mutatorUtilization, taskP999, taskMax, BEYOND_LIVE],
    rounds: 5,
  };
}

export function pauseTargets(program: string, size: number): Comparison {
  return againstWhole(program, size, { [pauseP99.name]: 0.03, [pauseP999.name]: 0.05, [TIME.name]: 1.1 });
}

export function taskTarget(program: string, size: number, ratio: number): Comparison {
  return { ...againstWhole(program, size, { [taskP999.name]: ratio }), rounds: 3 };
}

export function noWorse(program: string, size: number): Comparison {
  return againstWhole(program, size, { [pauseP50.name]: 1, [pauseP99.name]: 1, [TIME.name]: 1 });
}

export function survival(percent: number): Comparison {
  return { ...againstWhole("survival", percent), name: "survival", rounds: 3 };
}

/** `catalpa experiment peers` has the program in TypeScript. */
export function againstJvm(depth: number): Comparison {
  let java: JavaProgram | undefined;
  return {
    name: "jvm",
    title: `binary-trees in C at depth ${depth}`,
    catalpa: contender("C", "catalpa", `${GUESTS}binary-trees.wasm`, depth),
    get peers(): Peer[] {
      const jvm = (java ??= new JavaProgram(".")).contender("JVM Parallel", ["-XX:+UseParallelGC"], depth);
      return [{ ...jvm, targets: { [METRICS.processMs.name]: 1 } }];
    },
    metrics: [METRICS.processMs, METRICS.gcMs],
    rounds: 5,
  };
}
