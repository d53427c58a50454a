import { formatPercent } from "@catalpa/bench/internal";
import { KiB, MiB } from "@catalpa/pages/checks";
import type { Chart, Section } from "@catalpa/report";
import { compiler } from "@catalpa/workloads";
import { type Lab, contenderFor, figure, formatUs, rowsOf } from "../harness/index.js";
import { type Experiment, PACINGS, PACING_NOTE, type Pacing } from "./experiment.js";
import { PAPER_NURSERY_MIB, PAPER_PAGE_KIB, type SweepFigures } from "./paper.js";

const QUICK = { functions: 200, settings: 2 };

interface Setting {
  readonly flag: "nursery" | "page";
  readonly title: string;
  readonly unit: string;
  readonly unitBytes: number;
  readonly paper: ReadonlyMap<number, SweepFigures>;
}

const SETTINGS: readonly Setting[] = [
  { flag: "nursery", title: "Nursery", unit: "MiB", unitBytes: MiB, paper: PAPER_NURSERY_MIB },
  { flag: "page", title: "Page", unit: "KiB", unitBytes: KiB, paper: PAPER_PAGE_KIB },
];

async function sweepOne(
  lab: Lab,
  { flag, title, unit, unitBytes, paper }: Setting,
  { suffix, flags }: Pacing,
): Promise<Pick<Section, "tables" | "charts">> {
  const points = [...paper].slice(0, lab.quick ? QUICK.settings : undefined);
  const [amounts, theirs] = [points.map(([amount]) => amount), points.map(([, figures]) => figures)];
  const job = {
    collector: "catalpa",
    subject: compiler.name,
    size: lab.quick ? QUICK.functions : compiler.size.default,
  } as const;
  const contenders = amounts.map((amount) =>
    contenderFor(`${amount} ${unit}`, { ...job, flags: { nursery: 8 * MiB, ...flags, [flag]: amount * unitBytes } }),
  );
  const outcomes = await lab.measure(`${flag} sweep${suffix}`, contenders);
  const ours = outcomes.map((runs) => [
    figure(
      runs,
      (run) => (run.gcMs / run.wallMs) * 100,
      (percent) => formatPercent(percent / 100),
    ),
    ...(["p50", "p95", "p99"] as const).map((key) => figure(runs, (run) => run.pauseUs[key], formatUs)),
  ]);
  const rows = outcomes.flatMap(({ name }, i) =>
    rowsOf(
      name,
      ours[i],
      ours[i].map(({ format }, column) => format(theirs[i][column])),
    ),
  );

  const chart = (
    what: string,
    y: { label: string; isLog?: boolean },
    columns: Readonly<Record<string, number>>,
  ): Chart => ({
    kind: "plot",
    title: `${what} by ${flag} size${suffix}`,
    x: { label: `${flag}, ${unit}`, isLog: true, ticks: amounts },
    y,
    series: Object.entries(columns).flatMap(([name, column]) => [
      { name, points: amounts.map((amount, i) => [amount, ours[i][column].middle] as const) },
      {
        name: `${name}, paper`,
        points: amounts.map((amount, i) => [amount, theirs[i][column]] as const),
        style: "dashed" as const,
      },
    ]),
  });
  return {
    tables: [{ columns: [title + suffix, "Collecting", "Pause p50", "p95", "p99"], rows }],
    charts: [
      chart("Time collecting", { label: "% of the time" }, { collecting: 0 }),
      chart("Pauses", { label: "pause, µs", isLog: true }, { p50: 1, p99: 3 }),
    ],
  };
}

export const sweep: Experiment = {
  name: "sweep",
  title: "Nursery and page sizes",
  async run(lab) {
    const parts = [];
    for (const setting of SETTINGS) for (const pacing of PACINGS) parts.push(await sweepOne(lab, setting, pacing));
    const notes = [
      "The compiler program, with one setting changed at a time from an 8 MiB nursery and 8 KiB pages.",
      PACING_NOTE,
    ];
    return { notes, tables: parts.flatMap(({ tables }) => tables), charts: parts.flatMap(({ charts }) => charts) };
  },
};
