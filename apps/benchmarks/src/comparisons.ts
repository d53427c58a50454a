import { fileURLToPath } from "node:url";
import { type Timing, formatBytes, formatMs } from "@catalpa/bench";

/** One run of one program, in a process of its own. */
export interface Sample extends Timing {
  /** From starting the process to its exit. */
  readonly processMs: number;
}

export interface Metric {
  readonly name: string;
  read(sample: Sample): number;
  format(value: number): string;
}

export interface Contender {
  readonly name: string;
  /** The arguments for `node`. The process prints one result as JSON. */
  readonly command: readonly string[];
}

export interface Peer extends Contender {
  /** The most that Catalpa's figure may be, as a ratio to this peer's, by the name of the metric. */
  readonly targets: Readonly<Record<string, number>>;
}

export interface Comparison {
  readonly name: string;
  readonly title: string;
  readonly catalpa: Contender;
  readonly peers: readonly Peer[];
  readonly metrics: readonly Metric[];
}

const CONTENDER = fileURLToPath(new URL("contender.js", import.meta.url));

const TIME: Metric = { name: "time", read: (sample) => sample.processMs, format: formatMs };
const RSS: Metric = { name: "peak RSS", read: (sample) => sample.peakRssBytes, format: formatBytes };
const MEDIAN_PAUSE: Metric = { name: "median pause", read: (sample) => sample.pauseUs.p50 / 1000, format: formatMs };
const WORST_PAUSE: Metric = { name: "worst pause", read: (sample) => sample.pauseUs.max / 1000, format: formatMs };

function binaryTrees(depth: number): Comparison {
  return {
    name: "binary-trees",
    title: `binary-trees at depth ${depth}`,
    catalpa: { name: "Catalpa", command: [CONTENDER, "catalpa", "binary-trees", String(depth)] },
    peers: [
      {
        name: "V8 objects",
        command: [CONTENDER, "v8", "binary-trees", String(depth)],
        targets: { [TIME.name]: 0.5, [RSS.name]: 0.4, [MEDIAN_PAUSE.name]: 0.1, [WORST_PAUSE.name]: 0.4 },
      },
    ],
    metrics: [TIME, RSS, MEDIAN_PAUSE, WORST_PAUSE],
  };
}

/** @param quick Small sizes, which show that the benchmarks run and say little about speed. */
export function comparisons(quick: boolean): Comparison[] {
  return [binaryTrees(quick ? 14 : 18)];
}
