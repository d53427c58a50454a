import type { ChartConfiguration, Scale } from "chart.js";
import type { Axis, PlotChart } from "../model.js";
import { COLOURS } from "./colours.js";

const MAX_MARKED_POINTS = 12;

/** Ticks at 1, 2 and 5, or on a long scale at the powers of ten alone, from just below the data to just above. */
function logTicks({ min, max }: Scale): number[] {
  const steps = max / min > 1000 ? [1] : [1, 2, 5];
  const ticks: number[] = [];
  for (let power = Math.floor(Math.log10(min)); 10 ** (power - 1) <= max; power++)
    ticks.push(...steps.map((step) => step * 10 ** power));
  return ticks.slice(
    ticks.findLastIndex((tick) => tick <= min),
    ticks.findIndex((tick) => tick >= max) + 1,
  );
}

function scaleOf({ label, isLog, ticks }: Axis): object {
  const title = { display: true, text: label };
  if (!isLog) return { type: "linear", title, beginAtZero: true };
  return {
    type: "logarithmic",
    bounds: "data",
    title,
    ticks: { callback: (value: number): string => value.toLocaleString("en-US", { maximumSignificantDigits: 4 }) },
    afterBuildTicks(scale: Scale): void {
      const values = ticks ?? logTicks(scale);
      if (values.length > 1)
        Object.assign(scale, { min: values[0], max: values.at(-1), ticks: values.map((value) => ({ value })) });
    },
  };
}

export function plot({ x, y, series }: PlotChart): ChartConfiguration<"scatter"> {
  let own = -1;
  const datasets = series.map(({ name, points, style }) => {
    if (style !== "dashed") own++;
    const colour = COLOURS[own % COLOURS.length];
    return {
      label: name,
      data: points.map(([x, y]) => ({ x, y })),
      borderColor: colour,
      backgroundColor: style === "dashed" ? "#fff" : colour,
      borderWidth: style === "dots" ? 0 : 2,
      borderDash: style === "dashed" ? [5, 4] : [],
      showLine: style !== "dots",
      stepped: style === "steps" && ("after" as const),
      pointRadius: style === "dots" || points.length <= MAX_MARKED_POINTS ? 2.5 : 0,
      clip: 6,
    };
  });
  const plugins = { legend: { display: series.length > 1 } };
  return { type: "scatter", data: { datasets }, options: { scales: { x: scaleOf(x), y: scaleOf(y) }, plugins } };
}
