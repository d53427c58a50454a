import type { Result } from "@catalpa/bench";
import { formatBytes, formatMs } from "@catalpa/bench/internal";
import { type Outcome, type Sample, median } from "./contest.js";
import { CommandError } from "./exit.js";
import { asText } from "./output.js";
import { formatTable } from "./table.js";

export interface Metric {
  readonly name: string;
  /** Undefined if the run has no such figure. */
  read(sample: Sample): number | undefined;
  format(value: number): string;
}

function duration(name: string, read: (sample: Sample) => number | undefined): Metric {
  return { name, read, format: (us) => formatMs(us / 1000) };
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

export function formatRatio(ratio: number): string {
  return ratio.toFixed(ratio < 0.1 ? 3 : 2);
}

/** Returns the one checksum of all runs. Throws if they have several, or if the first contender failed. */
export function checkAgreement(outcomes: readonly Outcome[]): string {
  const { failure } = outcomes[0];
  if (failure) throw new CommandError(failure.message, failure.status);
  const answers = new Map(outcomes.flatMap(({ name, samples }) => samples.map(({ checksum }) => [checksum, name])));
  if (answers.size === 1) return outcomes[0].samples[0].checksum;
  throw new Error(
    `The checksums differ: ${[...answers].map(([checksum, name]) => `${checksum} on ${name}`).join(", ")}.`,
  );
}

interface Peer extends Outcome {
  /** The most that the first contender's figure may be, as a ratio to this one's, by the name of the metric. */
  readonly targets?: Readonly<Record<string, number>>;
}

/** Tabulates the medians, and the ratios of the first contender's to each other's. */
export function formatRatios([own, ...others]: readonly Peer[], metrics: readonly Metric[]): string {
  const peers = others.filter(({ failure }) => !failure);
  const figures = ({ samples }: Outcome, metric: Metric): number[] =>
    samples.map((sample) => metric.read(sample) ?? NaN);
  const show = (values: number[], metric: Metric): string => (values.some(isNaN) ? "–" : metric.format(median(values)));
  const against = (peer: Peer, metric: Metric): string[] => {
    const [ours, theirs] = [figures(own, metric), figures(peer, metric)];
    const ratio = median(ours) / median(theirs);
    const ratios = ours.map((figure, round) => figure / theirs[round]);
    const spread = `${formatRatio(Math.min(...ratios))}–${formatRatio(Math.max(...ratios))}`;
    const target = peer.targets?.[metric.name];
    const verdict = target === undefined ? "" : `${target} ${ratio <= target ? "met" : "MISSED"}`;
    const cells = ratios.every(Number.isFinite) ? [formatRatio(ratio), spread] : ["", ""];
    return [show(theirs, metric), ...cells, ...(peer.targets ? [verdict] : [])];
  };
  const shown = metrics.filter((metric) => [own, ...peers].some((one) => !figures(one, metric).some(isNaN)));
  const table = formatTable([
    [
      "",
      own.name,
      ...peers.flatMap(({ name, targets }) => [name, "ratio", "by round", ...(targets ? ["target"] : [])]),
    ],
    ...shown.map((metric) => [
      metric.name,
      show(figures(own, metric), metric),
      ...peers.flatMap((peer) => against(peer, metric)),
    ]),
  ]);
  const failures = others.flatMap(({ name, failure }) =>
    failure ? [asText(`  ${name} failed: ${failure.message}`)] : [],
  );
  return [table, ...failures].join("\n");
}
