import { METRICS, type Outcome, type Sample, median } from "@catalpa/commands/internal";
import { MiB } from "@catalpa/pages/internal";
import { type Chart, type RunDetail, type Table, pauseDistributionChart, renderReport } from "@catalpa/report";
import type { Extras } from "./job.js";

type Runs = Outcome<Sample & Extras>;

function medianTable(outcomes: readonly Runs[]): Table {
  const rows = Object.values(METRICS).map(({ name, read, format }) => {
    const figures = outcomes.map(({ samples }) => samples.map((sample) => read(sample) ?? NaN));
    return { cells: [name, ...figures.map((values) => (values.some(isNaN) ? "–" : format(median(values))))] };
  });
  return {
    columns: ["", ...outcomes.map(({ name }) => name)],
    rows: rows.filter(({ cells }) => cells.slice(1).some((cell) => cell !== "–")),
  };
}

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
  const outcomes = all.filter(({ failure }) => !failure);
  const runs = outcomes
    .map(
      ({ name, samples }) =>
        [name, samples.toSorted((a, b) => a.wallMs - b.wallMs)[samples.length >> 1].detail] as const,
    )
    .filter(([, { points }]) => points.length > 0);
  const withHeap = runs.filter(([, { points }]) => points.some(({ heapBytes }) => heapBytes > 0));
  const charts = [
    pauseDistributionChart("The distribution of pauses", runs),
    overTime("Pauses over time", "pause, µs", runs, ({ pauseUs }) => pauseUs, "dots"),
    overTime("The heap over time", "MiB", withHeap, ({ heapBytes }) => heapBytes / MiB, "steps"),
  ];
  const failures = all.flatMap(({ name, failure }) => (failure ? [`${name} failed: ${failure.message}`] : []));
  const section = {
    title: "Side by side",
    notes: failures,
    tables: [medianTable(outcomes)],
    charts: runs.length > 0 ? charts : [],
  };
  return renderReport({ title, notes, sections: [section] });
}
