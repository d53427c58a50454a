// Sliced collection, against the paper's algorithm and against the JVM.

import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import type { Result } from "@catalpa/bench";
import { formatBytes } from "@catalpa/bench/internal";
import { METRICS, type Metric } from "@catalpa/commands/internal";
import { type Comparison, GUESTS, contender } from "./comparisons.js";

const JAVA_SOURCE = fileURLToPath(new URL("../../cli/src/experiments/BinaryTrees.java", import.meta.url));

const { wallMs: TIME, pauseP50, pauseP99, pauseP999, pauseMax, taskP999, taskMax, mutatorUtilization } = METRICS;
const BEYOND_LIVE: Metric = {
  name: "heap beyond live",
  read: (sample) => (sample as unknown as Result).peakHeapBytes - (sample as unknown as Result).maxLiveBytes,
  format: formatBytes,
};

function againstWhole(program: string, size: number, targets?: Record<string, number>): Comparison {
  const whole = contender("whole", "catalpa", program, size, { pacing: "none", nurseryBytes: 2 ** 23 });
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
  const command = ["-XX:+UseParallelGC", "-cp", ".", "BinaryTrees", String(depth)];
  const jvm = { name: "JVM Parallel", executable: "java", command };
  return {
    name: "jvm",
    title: `binary-trees in C at depth ${depth}`,
    catalpa: contender("C", `${GUESTS}binary-trees.wasm`, "guest", depth),
    peers: [{ ...jvm, targets: { [METRICS.processMs.name]: 1 } }],
    metrics: [METRICS.processMs, METRICS.gcMs],
    rounds: 5,
    prepare: (): void => void spawnSync("javac", ["-d", ".", JAVA_SOURCE]),
  };
}
