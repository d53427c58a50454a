import type { ChartConfiguration, ChartDataset, ScriptableContext } from "chart.js";
import type { PageMapChart } from "../model.js";
import { COLOURS } from "./colours.js";

const NO_OLD_OBJECTS = "#e6eae7";
/** Where there are more size classes than colours, each colour stands for the sizes up to one of these. */
const BANDS = [16, 32, 64, 128, 256, 2048];
const ASPECT = 2.3;
/** A page with one object must still be seen. */
const MIN_OPACITY = 0.25;

export function pageMap({ slotBytes, percents }: PageMapChart): ChartConfiguration<"scatter"> {
  const columns = Math.ceil(Math.sqrt(slotBytes.length * ASPECT));
  const rows = Math.ceil(slotBytes.length / columns);
  const sizes = [...new Set(slotBytes)].filter((size) => size > 0).sort((a, b) => a - b);
  const bounds = sizes.length <= COLOURS.length ? sizes : BANDS;
  const pagesOf = (above: number, upTo: number): number[] =>
    slotBytes.flatMap((size, page) => (size > above && size <= upTo ? [page] : []));
  const groups: [string, number[], string][] = [
    ...bounds.map((bound, i): [string, number[], string] => [
      `${bounds === BANDS ? "to " : ""}${bound} B`,
      pagesOf(bounds[i - 1] ?? 0, bound),
      COLOURS[i],
    ]),
    ["nursery, idle or handles", pagesOf(-1, 0), NO_OLD_OBJECTS],
  ];

  const opacityOf = (page: number): string =>
    slotBytes[page] === 0
      ? ""
      : Math.round(255 * (MIN_OPACITY + ((1 - MIN_OPACITY) * percents[page]) / 100)).toString(16);
  /** A square of this radius has a side of √2 times it. */
  const pointRadius = ({ chart: { chartArea } }: ScriptableContext<"line">): number =>
    chartArea ? (0.88 * Math.min(chartArea.width / columns, chartArea.height / rows)) / Math.SQRT2 : 0;
  const shown = groups.filter(([, pages]) => pages.length > 0);
  const datasets = shown.map(([label, pages, colour]): ChartDataset<"scatter"> => ({
    label,
    data: pages.map((page) => ({ x: page % columns, y: Math.floor(page / columns) })),
    backgroundColor: colour,
    pointBackgroundColor: pages.map((page) => colour + opacityOf(page)),
    pointStyle: "rect",
    pointRadius,
    borderWidth: 0,
  }));
  const describe = (page: number): string =>
    slotBytes[page] === 0 ? "no old object" : `${slotBytes[page]} B slots, ${percents[page]}% full`;
  return {
    type: "scatter",
    data: { datasets },
    options: {
      layout: { autoPadding: false },
      scales: {
        x: { display: false, min: -0.5, max: columns - 0.5 },
        y: { display: false, reverse: true, min: -0.5, max: rows - 0.5 },
      },
      plugins: {
        legend: {
          labels: {
            generateLabels: () =>
              shown.map(([text, , fillStyle], datasetIndex) => ({ text, fillStyle, datasetIndex, lineWidth: 0 })),
          },
        },
        tooltip: { callbacks: { label: ({ datasetIndex, dataIndex }) => describe(shown[datasetIndex][1][dataIndex]) } },
      },
    },
  };
}
