import type { Result } from "@catalpa/bench";
import { formatBytes, formatMs } from "@catalpa/bench/internal";
import type { Sample } from "./contest.js";
import { formatRatio, formatUs } from "./figures.js";

export interface Metric {
  readonly name: string;
  /** Undefined if the run has no such figure. */
  read(sample: Sample): number | undefined;
  format(value: number): string;
}

function duration(name: string, read: (sample: Sample) => number | undefined): Metric {
  return { name, read, format: formatUs };
}

const hasPaused = ({ collections, pauses = collections }: Sample): boolean => pauses > 0;

function pause(name: string, key: keyof Sample["pauseUs"]): Metric {
  return duration(name, (sample) => (hasPaused(sample) ? sample.pauseUs[key] : undefined));
}

export const METRICS = Object.freeze({
  wallMs: { name: "time", read: (sample) => sample.wallMs, format: formatMs },
  processMs: { name: "process time", read: (sample) => sample.processMs, format: formatMs },
  gcMs: { name: "collecting", read: (sample) => (hasPaused(sample) ? sample.gcMs : undefined), format: formatMs },
  pauseP50: pause("median pause", "p50"),
  pauseP99: pause("pause p99", "p99"),
  pauseP999: pause("pause p99.9", "p999"),
  pauseMax: pause("worst pause", "max"),
  mutatorUtilization: { name: "least utilization", read: (sample) => sample.mutatorUtilization, format: formatRatio },
  taskP99: duration("task p99", (sample) => sample.taskUs?.p99),
  taskP999: duration("task p99.9", (sample) => sample.taskUs?.p999),
  taskMax: duration("worst task", (sample) => sample.taskUs?.max),
  peakHeapBytes: {
    name: "peak heap",
    read: (sample) => (sample as Partial<Result>).peakHeapBytes,
    format: formatBytes,
  },
  peakRssBytes: { name: "peak RSS", read: (sample) => sample.peakRssBytes, format: formatBytes },
} satisfies Record<string, Metric>);
