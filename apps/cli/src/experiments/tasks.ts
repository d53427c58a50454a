// The paper's two experiments on the server's tasks.

import { formatMs, formatPercent } from "@catalpa/bench/internal";
import type { Chart, Row } from "@catalpa/report";
import {
  type Figure,
  type Job,
  type Lab,
  type LabSample,
  type Runs,
  combine,
  contenderFor,
  figure,
  rowsOf,
  typical,
  verdict,
} from "../harness/index.js";
import { type Experiment, PACINGS, PACING_NOTE, type Pacing } from "./experiment.js";
import { PAPER_TASKS } from "./paper.js";

const KINDS = Object.keys(PAPER_TASKS);
/** Tasks of each kind. V8 is still compiling the program during the first ones, which are left out. */
const PLANS = { full: { warmUp: 10, counted: 50 }, quick: { warmUp: 0, counted: 2 } };
const MAX_SHIFT = 0.02;

const planOf = (lab: Lab): (typeof PLANS)["full"] => (lab.quick ? PLANS.quick : PLANS.full);

function measureTasks(lab: Lab, { suffix, flags }: Pacing): Promise<readonly Runs[]> {
  const size = KINDS.length * (planOf(lab).warmUp + planOf(lab).counted);
  const job: Job = { collector: "catalpa", subject: "server", size, flags, detail: true };
  return lab.measure(`server${suffix}`, [
    contenderFor("isolated", { ...job, order: "isolated" }),
    contenderFor("shuffled", { ...job, order: "shuffled" }),
    contenderFor("isolated again", { ...job, order: "isolated" }),
  ]);
}

async function rowsByKind(
  lab: Lab,
  rowsFor: (kind: string, outcomes: readonly Runs[], pacing: Pacing) => Row[],
): Promise<Row[]> {
  const outcomes: (readonly Runs[])[] = [];
  for (const pacing of PACINGS) outcomes.push(await measureTasks(lab, pacing));
  return KINDS.flatMap((kind) => PACINGS.flatMap((pacing, i) => rowsFor(kind, outcomes[i], pacing)));
}

function timesOf(lab: Lab, run: LabSample, kind: string): number[] {
  return run.detail.tasks.find(({ name }) => name === kind)?.timesMs.slice(planOf(lab).warmUp) ?? [];
}

function methodOf(lab: Lab): string {
  return `Each run has ${planOf(lab).counted} tasks of each kind, after ${planOf(lab).warmUp} in which V8 compiles the program.`;
}

const mean = (times: readonly number[]): number => times.reduce((sum, ms) => sum + ms, 0) / times.length;

function deviation(times: readonly number[]): number {
  const middle = mean(times);
  return Math.sqrt(times.reduce((sum, ms) => sum + (ms - middle) ** 2, 0) / (times.length - 1));
}

function percentile(times: readonly number[], percent: number): number {
  return times.toSorted((a, b) => a - b)[Math.ceil((times.length * percent) / 100) - 1];
}

function tasksChart(lab: Lab, runs: Runs): Chart {
  const series = KINDS.map((name) => ({
    name,
    points: timesOf(lab, typical(runs), name).map((ms, i) => [i + 1, ms] as const),
  }));
  return { kind: "plot", title: `Tasks, ${runs.name}`, x: { label: "task of its kind" }, y: { label: "ms" }, series };
}

export const response: Experiment = {
  name: "response",
  title: "Response times",
  async run(lab) {
    const rows = await rowsByKind(lab, (kind, [isolated], { suffix, isPapers }) => {
      const cells = [50, 95, 99].map((percent) =>
        figure(isolated, (run) => percentile(timesOf(lab, run, kind), percent), formatMs),
      );
      return rowsOf(kind + suffix, cells, isPapers ? PAPER_TASKS[kind].percentiles.map(formatMs) : undefined);
    });
    return {
      notes: [methodOf(lab), PACING_NOTE],
      tables: [{ columns: ["Task", "p50", "p95", "p99"], rows }],
      charts: [],
    };
  },
};

export const order: Experiment = {
  name: "order",
  title: "Isolated against shuffled",
  async run(lab) {
    const rows = await rowsByKind(lab, (kind, outcomes, { suffix, isPapers }) => {
      const over = (read: (times: number[]) => number): Figure[] =>
        outcomes.map((runs) => figure(runs, (run) => read(timesOf(lab, run, kind)), formatMs));
      const [means, deviations] = [over(mean), over(deviation)];
      const [shift, noise] = means
        .slice(1)
        .map((other) => combine(means[0], other, (a, b) => Math.abs(b / a - 1), formatPercent));
      const { isolated, shuffled } = PAPER_TASKS[kind];
      const paper = [...[...isolated, ...shuffled].map(formatMs), formatPercent(shuffled[0] / isolated[0] - 1)];
      const target = verdict(shift, Math.max(MAX_SHIFT, noise.middle));
      const cells = [means[0], deviations[0], means[1], deviations[1], shift, noise, target];
      return rowsOf(kind + suffix, cells, isPapers ? paper : undefined);
    });
    const columns = ["Task", "Isolated, mean", "σ", "Shuffled, mean", "σ", "Shift", "Between isolated runs", "Target"];
    const notes = [
      methodOf(lab),
      PACING_NOTE,
      "The shift is how far the mean moves, either way. Its target is 2%, or the shift between two isolated runs if that is more.",
    ];
    const outcomes = await measureTasks(lab, PACINGS[0]);
    return { notes, tables: [{ columns, rows }], charts: outcomes.slice(0, 2).map((runs) => tasksChart(lab, runs)) };
  },
};
