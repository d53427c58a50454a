import type { Result } from "@catalpa/bench";
import { checkArgument, formatCount, formatMs, resultRows } from "@catalpa/bench/internal";
import type { Chart, Section, Series, Table } from "./model.js";
import type { RunDetail } from "./run-log.js";

const MIB = 2 ** 20;

/** For each run, the share of its pauses that are at least so long. On two log scales the tail is as clear as the middle. */
export function pauseDistributionChart(title: string, runs: readonly (readonly [string, RunDetail])[]): Chart {
  checkArgument("pauseDistributionChart", "an array of runs", runs, "map");
  const series = runs.map(([name, { buckets }]): Series => {
    const total = buckets.reduce((sum, { count }) => sum + count, 0);
    let left = total;
    const points = buckets.map(({ fromUs, count }) => [fromUs, (((left -= count) + count) / total) * 100] as const);
    return { name, points, style: "steps" };
  });
  return {
    kind: "plot",
    title,
    x: { label: "pause, µs", isLog: true },
    y: { label: "% of pauses at least so long", isLog: true },
    series,
  };
}

export function timeCharts(name: string, input: RunDetail): Chart[] {
  checkArgument("timeCharts", "a run's detail", input, "points");
  const { points } = input;
  const x = { label: "time, s" };
  const over = (read: (point: (typeof points)[number]) => number): Series["points"] =>
    points.map((point) => [point.atMs / 1000, read(point)]);
  return [
    {
      kind: "plot",
      title: `${name}: pauses over time`,
      x,
      y: { label: "pause, µs", isLog: true },
      series: [{ name: "pause", points: over(({ pauseUs }) => pauseUs), style: "dots" }],
    },
    {
      kind: "plot",
      title: `${name}: heap over time`,
      x,
      y: { label: "MiB" },
      series: [
        { name: "whole heap", points: over(({ heapBytes }) => heapBytes / MIB) },
        { name: "old space", points: over(({ liveBytes }) => liveBytes / MIB) },
      ],
    },
  ];
}

/** None if the run had no pause. */
export function pageMapCharts(name: string, input: RunDetail): Chart[] {
  checkArgument("pageMapCharts", "a run's detail", input, "points");
  const { pages } = input;
  if (!pages) return [];
  const which = pages.stride === 1 ? "pages" : `one page in ${pages.stride}`;
  return [
    {
      kind: "pages",
      title: `${name}: ${which} by slot size, paler where emptier`,
      slotBytes: pages.slotBytes,
      percents: pages.percents,
    },
  ];
}

function taskTables({ tasks }: RunDetail): Table[] {
  const rows = tasks.map(({ name, count, totalMs, maxMs }) => ({
    cells: [name, formatCount(count), formatMs(totalMs / count), formatMs(maxMs)],
  }));
  return rows.length === 0 ? [] : [{ columns: ["Task", "Count", "Mean", "Worst"], rows }];
}

/** All that is known of one run or replay. */
export function runSection(result: Result, detail: RunDetail): Section {
  checkArgument("runSection", "a result", result, "wallMs");
  checkArgument("runSection", "a run's detail", detail, "points");
  const summary = { columns: ["Figure", "Value"], rows: resultRows(result).map((cells) => ({ cells })) };
  const charts = [
    pauseDistributionChart("Pauses by length", [[result.collector, detail]]),
    ...timeCharts(result.collector, detail),
    ...pageMapCharts(result.collector, detail),
  ];
  const hasPauses = detail.points.length > 0;
  return {
    title: "Results",
    notes: hasPauses ? [] : ["There was no pause to draw."],
    tables: [summary, ...taskTables(detail)],
    charts: hasPauses ? charts : [],
  };
}
