import { execFileSync } from "node:child_process";
import type { Timing } from "@catalpa/bench";
import type { Comparison, Contender, Metric, Peer, Sample } from "./comparisons.js";

function runOnce(contender: Contender): Sample {
  const startMs = performance.now();
  const output = execFileSync(process.execPath, contender.command, { encoding: "utf8" });
  return { ...(JSON.parse(output) as Timing), processMs: performance.now() - startMs };
}

function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

function formatRatio(ratio: number): string {
  return ratio.toFixed(ratio < 0.1 ? 3 : 2);
}

function formatTable(rows: string[][]): string {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const pad = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return rows.map((row) => `  ${row.map(pad).join("   ")}`.trimEnd()).join("\n");
}

/** Runs the contenders in turn, so that a slow spell of the machine falls on all alike, and tabulates the medians. */
export function compare({ catalpa, peers, metrics }: Comparison, rounds: number): string {
  const samples = new Map<Contender, Sample[]>([catalpa, ...peers].map((contender) => [contender, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [contender, runs] of samples) runs.push(runOnce(contender));
  }
  const checksums = new Set([...samples.values()].flat().map((sample) => sample.checksum));
  if (checksums.size > 1) throw new Error(`The checksums differ: ${[...checksums].join(", ")}.`);

  const figures = (contender: Contender, metric: Metric): number[] => (samples.get(contender) ?? []).map(metric.read);
  const figure = (contender: Contender, metric: Metric): number => median(figures(contender, metric));
  const against = (peer: Peer, metric: Metric): string[] => {
    const ratio = figure(catalpa, metric) / figure(peer, metric);
    const ratios = figures(catalpa, metric).map((own, round) => own / figures(peer, metric)[round]);
    const spread = `${formatRatio(Math.min(...ratios))}–${formatRatio(Math.max(...ratios))}`;
    const target = peer.targets[metric.name];
    const verdict = target === undefined ? "" : `${target} ${ratio <= target ? "met" : "MISSED"}`;
    return [metric.format(figure(peer, metric)), formatRatio(ratio), spread, verdict];
  };
  return formatTable([
    ["", catalpa.name, ...peers.flatMap((peer) => [peer.name, "ratio", "by round", "target"])],
    ...metrics.map((metric) => [
      metric.name,
      metric.format(figure(catalpa, metric)),
      ...peers.flatMap((peer) => against(peer, metric)),
    ]),
  ]);
}
