import uPlot from "uplot";

const SHOWN_FRAMES = 600;
const HEIGHT = 380;

/** The last few seconds of frames. A page cannot see the browser's own pauses, except as long frames. */
export class FramePlot {
  readonly #columns: number[][] = [[], [], [], []];
  readonly #plot: uPlot;

  constructor(element: HTMLElement, hasPauses: boolean) {
    const series = [
      { label: "frame" },
      { label: "between frames", stroke: "#999" },
      { label: "work in the frame", stroke: "#0072b2" },
      { label: "Catalpa's longest pause", stroke: "#d55e00", show: hasPauses },
    ];
    const scales = {
      x: { time: false },
      y: { range: (_: uPlot, _least: number, most: number): uPlot.Range.MinMax => [0, Math.max(20, most)] },
    };
    const axes = [{ label: "frame" }, { label: "ms" }];
    this.#plot = new uPlot(
      { width: element.clientWidth, height: HEIGHT, series, scales, axes, legend: { live: false } },
      [[], [], [], []],
      element,
    );
    new ResizeObserver(() => this.#plot.setSize({ width: element.clientWidth, height: HEIGHT })).observe(element);
  }

  add(...figures: [frame: number, intervalMs: number, workMs: number, pauseMs: number]): void {
    this.#columns.forEach((column, i) => column.push(figures[i]) > SHOWN_FRAMES && column.shift());
    this.#plot.setData(this.#columns as unknown as uPlot.AlignedData);
  }
}
