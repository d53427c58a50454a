// What a report says, apart from how it looks. Every string here is plain text.

export interface Report {
  readonly title: string;
  readonly notes: readonly string[];
  readonly sections: readonly Section[];
}

export interface Section {
  readonly title: string;
  readonly notes: readonly string[];
  readonly tables: readonly Table[];
  readonly charts: readonly Chart[];
}

export interface Table {
  readonly columns: readonly string[];
  readonly rows: readonly Row[];
}

export interface Row {
  readonly cells: readonly string[];
  /** A row that belongs to the one above: the range of its measurements, or the paper's figures. */
  readonly kind?: "range" | "paper";
}

export type Chart = PlotChart | PageMapChart;

export interface Axis {
  readonly label: string;
  readonly isLog?: boolean;
  /** Where the ticks stand, if not where the library would put them. */
  readonly ticks?: readonly number[];
}

export interface Series {
  readonly name: string;
  readonly points: readonly (readonly [x: number, y: number])[];
  /** Default: a line. `"dashed"` is for what is not ours, and takes the colour of the series before it. */
  readonly style?: "dots" | "steps" | "dashed";
}

export interface PlotChart {
  readonly kind: "plot";
  readonly title: string;
  readonly x: Axis;
  readonly y: Axis;
  readonly series: readonly Series[];
}

/** Pages in address order. Each has a slot size, or 0 if it holds no old object, and a utilization in percent. */
export interface PageMapChart {
  readonly kind: "pages";
  readonly title: string;
  readonly slotBytes: readonly number[];
  readonly percents: readonly number[];
}
