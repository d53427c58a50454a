import { DurationHistogram } from "./histogram.js";
import { PHASES, type Pause, noPhaseTimes } from "./phases.js";
import type { HeapTotals, Result, Timing } from "./result.js";

/** What a heap offers in order to be measured. */
export interface Measurable {
  /** Calls `listener` after each pause, until the function that it returns is called. */
  onCollection(listener: (pause: Pause) => void): () => void;
  stats(): HeapTotals;
}

/** Times the tasks of a program. A task also ends when the next one starts, and with the program. */
export interface TaskTimer {
  start(): void;
  stop(): void;
}

export interface Run {
  readonly workload: string;
  readonly collector: string;
  /** The program, which returns its checksum. */
  readonly program: (tasks: TaskTimer) => string;
  /** Reads the process's peak resident memory, as `peakRssBytes` of `@catalpa/bench/node` does. */
  readonly peakRssBytes?: () => number;
}

/** Runs the program, and returns a function that gives its timing once the pauses have been collected. */
export function timeProgram(run: Run): (pauses: DurationHistogram) => Timing {
  const tasks = new DurationHistogram();
  let taskStartMs = -1;
  const stop = (): void => {
    if (taskStartMs >= 0) tasks.record(performance.now() - taskStartMs);
    taskStartMs = -1;
  };
  const start = (): void => {
    stop();
    taskStartMs = performance.now();
  };
  const startMs = performance.now();
  const checksum = run.program({ start, stop });
  const wallMs = performance.now() - startMs;
  stop();

  return (pauses: DurationHistogram): Timing => ({
    format: "catalpa-result",
    version: 1,
    workload: run.workload,
    collector: run.collector,
    checksum,
    wallMs,
    gcMs: pauses.totalMs,
    collections: pauses.count,
    pauseUs: pauses.percentilesUs(),
    ...(tasks.count > 0 && { taskUs: tasks.percentilesUs() }),
    peakRssBytes: run.peakRssBytes?.() ?? 0,
  });
}

/** Runs a program on a new heap and reports its pauses and memory. */
export function measure(heap: Measurable, run: Run): Result {
  const pauses = new DurationHistogram();
  const phaseMs = noPhaseTimes();
  const stopListening = heap.onCollection((pause: Pause): void => {
    pauses.record(pause.pauseMs);
    for (const phase of PHASES) phaseMs[phase] += pause.phaseMs[phase];
  });
  try {
    const timing = timeProgram(run)(pauses);
    const { collections, allocatedBytes, survivalRate, maxLiveBytes, peakHeapBytes } = heap.stats();
    return { ...timing, collections, phaseMs, allocatedBytes, survivalRate, maxLiveBytes, peakHeapBytes };
  } finally {
    stopListening();
  }
}
