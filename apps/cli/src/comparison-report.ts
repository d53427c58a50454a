import { MiB } from "@catalpa/pages/checks";
import { type Chart, type RunDetail, pauseDistributionChart, renderReport } from "@catalpa/report";
import { METRICS, type Runs, sideBySide, typical } from "./harness/index.js";

function overTime(
  title: string,
  label: string,
  runs: readonly (readonly [string, RunDetail])[],
  read: (point: RunDetail["points"][number]) => number,
  style: "dots" | "steps",
): Chart {
  const series = runs.map(([name, { points }]) => ({
    name,
    style,
    points: points.map((point) => [point.atMs, read(point)] as const),
  }));
  return { kind: "plot", title, x: { label: "time, ms" }, y: { label, isLog: style === "dots" }, series };
}

/** A page with the contenders' medians, and charts of the round in which each took its median time. */
export function comparisonReport(title: string, notes: readonly string[], all: readonly Runs[]): string {
  const runs = all
    .filter(({ failure }) => !failure)
    .map((outcome) => [outcome.name, typical(outcome).detail] as const)
    .filter(([, { points }]) => points.length > 0);
  const withHeap = runs.filter(([, { points }]) => points.some(({ heapBytes }) => heapBytes > 0));
  const charts = [
    pauseDistributionChart("The distribution of pauses", runs),
    overTime("Pauses over time", "pause, µs", runs, ({ pauseUs }) => pauseUs, "dots"),
    overTime("The heap over time", "MiB", withHeap, ({ heapBytes }) => heapBytes / MiB, "steps"),
  ];
  const section = {
    title: "Side by side",
    ...sideBySide(all, Object.values(METRICS)),
    charts: runs.length > 0 ? charts : [],
  };
  return renderReport({ title, notes, sections: [section] });
}
