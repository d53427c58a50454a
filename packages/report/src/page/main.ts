// The report's script: draws the chart that each figure describes.

import {
  Chart,
  Legend,
  LineElement,
  LinearScale,
  LogarithmicScale,
  PointElement,
  ScatterController,
  Tooltip,
} from "chart.js";
import type { Chart as Description } from "../model.js";
import { pageMap } from "./page-map.js";
import { plot } from "./plot.js";

Chart.register(ScatterController, LineElement, PointElement, LinearScale, LogarithmicScale, Legend, Tooltip);
Object.assign(Chart.defaults, { animation: false, maintainAspectRatio: false, locale: "en-US", color: "#46524c" });
Object.assign(Chart.defaults.plugins.legend, { position: "bottom" });
Object.assign(Chart.defaults.plugins.legend.labels, { boxWidth: 12, boxHeight: 12 });

document.querySelectorAll("figure").forEach((figure) => {
  const description = JSON.parse(figure.querySelector("script")?.textContent as string) as Description;
  new Chart(
    figure.querySelector("canvas") as HTMLCanvasElement,
    description.kind === "plot" ? plot(description) : pageMap(description),
  );
});
