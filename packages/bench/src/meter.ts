import { checkArgument } from "@catalpa/pages/internal";
import { DurationHistogram } from "./histogram.js";
import { type Pause, type PhaseTimes, addPhaseTimes, noPhaseTimes } from "./phases.js";
import type { HeapTotals, Result, Timing } from "./result.js";
import { Utilization } from "./utilization.js";
import { Stopwatch, type Task, type TaskTimer } from "./stopwatch.js";

/** What a heap offers in order to be measured. */
export interface Measurable {
  /** Calls `listener` after each collection, until the function that it returns is called. */
  onCollection(listener: (pause: Pause) => void): () => void;
  /** The same after each pause. Without it, each collection is taken to be one pause. */
  onPause?(listener: (pause: Pause) => void): () => void;
  stats(): HeapTotals & { readonly liveObjects?: number };
}

/** Is told of each pause and each task of a run, when it has ended. */
export interface Observer {
  onPause?(pause: Pause): void;
  onTask?(task: Task): void;
}

export interface MeterOptions {
  readonly workload: string;
  readonly collector: string;
  /** Reads the process's peak resident memory, as `peakRssBytes` of `@catalpa/bench/node` does. */
  readonly peakRssBytes?: () => number;
  readonly observers?: readonly Observer[];
}

export interface Run extends MeterOptions {
  /** The program, which returns its checksum. */
  readonly program: (tasks: TaskTimer) => string;
}

export function stopwatchFor({ observers = [] }: MeterOptions): Stopwatch {
  return new Stopwatch(
    observers.length === 0 ? undefined : (task): void => observers.forEach((one) => one.onTask?.(task)),
  );
}

/** The pauses of one run. */
export class PauseLog {
  readonly durations: DurationHistogram = new DurationHistogram();
  readonly utilization: Utilization = new Utilization();

  constructor(readonly observers: readonly Observer[] = []) {}

  add(pause: Pause): void {
    this.durations.record(pause.pauseMs);
    this.utilization.add(pause.startMs, pause.pauseMs);
    for (const observer of this.observers) observer.onPause?.(pause);
  }
}

export function timingOf(options: MeterOptions, checksum: string, stopwatch: Stopwatch, log: PauseLog): Timing {
  const pauses = log.durations;
  stopwatch.stop();
  return {
    format: "catalpa-result",
    version: 1,
    workload: options.workload,
    collector: options.collector,
    checksum,
    wallMs: stopwatch.wallMs,
    gcMs: pauses.totalMs,
    collections: pauses.count,
    pauses: pauses.count,
    pauseUs: pauses.percentilesUs(),
    mutatorUtilization: log.utilization.least,
    ...(stopwatch.tasks.count > 0 && { taskUs: stopwatch.tasks.percentilesUs() }),
    peakRssBytes: options.peakRssBytes?.() ?? 0,
  };
}

/** Listens to a heap until it is finished or disposed of. */
export class Meter implements Disposable {
  readonly stopwatch: Stopwatch;
  readonly #heap: Measurable;
  readonly #options: MeterOptions;
  readonly #pauses: PauseLog;
  readonly #phaseMs: PhaseTimes = noPhaseTimes();
  readonly #stopListening: () => void;
  readonly #before: Pick<HeapTotals, "collections" | "allocatedBytes">;

  constructor(heap: Measurable, options: MeterOptions) {
    this.stopwatch = stopwatchFor(options);
    this.#heap = heap;
    this.#options = options;
    this.#before = { ...heap.stats() };
    this.#pauses = new PauseLog(options.observers);
    this.#stopListening = (heap.onPause ?? heap.onCollection).call(heap, (pause: Pause): void => {
      addPhaseTimes(this.#phaseMs, pause.phaseMs);
      this.#pauses.add(pause);
    });
  }

  finish(checksum: string): Result {
    this.#stopListening();
    const timing = timingOf(this.#options, checksum, this.stopwatch, this.#pauses);
    const { collections, allocatedBytes, survivalRate, maxLiveBytes, peakHeapBytes } = this.#heap.stats();
    return {
      ...timing,
      collections: collections - this.#before.collections,
      phaseMs: this.#phaseMs,
      allocatedBytes: allocatedBytes - this.#before.allocatedBytes,
      survivalRate,
      maxLiveBytes,
      peakHeapBytes,
    };
  }

  [Symbol.dispose](): void {
    this.#stopListening();
  }
}

/** Runs a program and reports its pauses and memory. The survival rate and the peaks are those of the heap's whole life. */
export function measure(heap: Measurable, run: Run): Result {
  checkArgument("measure", "a heap", heap, "stats");
  checkArgument("measure", "a run", run, "program");
  using meter = new Meter(heap, run);
  return meter.finish(meter.stopwatch.run(() => run.program(meter.stopwatch)));
}
