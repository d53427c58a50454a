// The paper's first three tables, on its four programs.

import { formatBytes, formatCount, formatMs, formatPercent } from "@catalpa/bench/internal";
import { MiB } from "@catalpa/pages/checks";
import { type Chart, type Row, pageMapCharts, pauseDistributionChart, timeCharts } from "@catalpa/report";
import { type Workload, compiler, db, nbody, raytracer } from "@catalpa/workloads";
import {
  type Contender,
  type Figure,
  type Job,
  type Lab,
  type LabSample,
  type Runs,
  combine,
  contenderFor,
  failureNotes,
  figure,
  formatRatio,
  formatUs,
  ratioOf,
  rowsOf,
  typical,
  verdict,
} from "../harness/index.js";
import { type Experiment, PACINGS, PACING_NOTE, type Pacing } from "./experiment.js";
import { PAPER_PROGRAMS } from "./paper.js";

interface Program {
  readonly workload: Workload;
  readonly quickSize: number;
  readonly maxCollecting: number;
  /** Whether its pauses are held against those of its twin on V8. */
  readonly meetsV8: boolean;
}

const PROGRAMS: readonly Program[] = [
  { workload: nbody, quickSize: 20_000, maxCollecting: 0.03, meetsV8: true },
  { workload: raytracer, quickSize: 100, maxCollecting: 0.03, meetsV8: true },
  { workload: db, quickSize: 14_000, maxCollecting: 0.03, meetsV8: false },
  { workload: compiler, quickSize: 200, maxCollecting: 0.095, meetsV8: false },
];
const MAX_TIME_RATIO = 0.75;
const MAX_PAUSE_RATIO = 1 / 3;
const MAX_EXTRA_BYTES = 3 * MiB;
const NURSERY_BYTES = 8 * MiB;
const PERCENTILES = ["p50", "p95", "p99", "p999"] as const;

function jobOf(lab: Lab, { workload, quickSize }: Program): Omit<Job, "collector"> {
  return { subject: workload.name, size: lab.quick ? quickSize : workload.size.default };
}

function catalpaContenders(lab: Lab, program: Program): Contender[] {
  const job: Job = { ...jobOf(lab, program), collector: "catalpa", detail: true };
  return PACINGS.map(({ suffix, flags }) => contenderFor(`Catalpa${suffix}`, { ...job, flags }));
}

/** By pacing. */
function onCatalpa(lab: Lab, program: Program): Promise<readonly Runs[]> {
  return lab.measure(program.workload.name, catalpaContenders(lab, program));
}

/** The paper's figures go under the rows of its own algorithm. */
function pacedRows(name: string, { suffix, isPapers }: Pacing, cells: (Figure | string)[], paper: string[]): Row[] {
  return rowsOf(name + suffix, cells, isPapers ? paper : undefined);
}

/** Catalpa's fast path counts no objects. Epsilon's lie end to end, and are the same in every run. */
async function censusOf(lab: Lab, program: Program): Promise<LabSample> {
  const job: Job = { ...jobOf(lab, program), collector: "epsilon", census: true };
  return (await lab.measure(`${job.subject} census`, [contenderFor("epsilon", job)], 1))[0].samples[0];
}

async function againstPeers(lab: Lab, program: Program): Promise<readonly Runs[]> {
  const job = jobOf(lab, program);
  const touchBytes = (await censusOf(lab, program)).allocatedBytes;
  return lab.measure(`${job.subject} against peers`, [
    ...catalpaContenders(lab, program),
    contenderFor("epsilon", { ...job, collector: "epsilon" }),
    contenderFor("epsilon, touched", { ...job, collector: "epsilon", touchBytes }),
    ...(program.meetsV8 ? [contenderFor("V8", { ...job, collector: "v8", detail: true })] : []),
  ]);
}

export const programs: Experiment = {
  name: "programs",
  title: "The programs",
  async run(lab) {
    const rows: Row[] = [];
    for (const program of PROGRAMS) {
      const { name } = program.workload;
      const [runs] = await onCatalpa(lab, program);
      const { census } = await censusOf(lab, program);
      const { types, objects, allocated, live } = PAPER_PROGRAMS[name];
      const counts = [jobOf(lab, program).size, census?.types, census?.objects].map((count) =>
        formatCount(count as number),
      );
      const bytes = [
        figure(runs, (run) => run.allocatedBytes, formatBytes),
        figure(runs, (run) => run.maxLiveBytes, formatBytes),
      ];
      rows.push(...rowsOf(name, [...counts, ...bytes], ["", types, objects, allocated, live]));
    }
    const notes = ["Types are those of which an object was allocated. Each size of a collection's node is a type."];
    return {
      notes,
      tables: [{ columns: ["Program", "Size", "Types", "Objects", "Allocated", "Peak live"], rows }],
      charts: [],
    };
  },
};

export const time: Experiment = {
  name: "time",
  title: "Time and pauses",
  async run(lab) {
    const [timeRows, pauseRows]: Row[][] = [[], []];
    const notes = [
      PACING_NOTE,
      "Epsilon never collects, so it touches new memory all the time. “Touched” is epsilon on memory that was touched before the clock started, and the difference is its page faults.",
    ];
    const charts: Chart[] = [];
    for (const program of PROGRAMS) {
      const { name } = program.workload;
      const { seconds, epsilonSeconds, pausesUs } = PAPER_PROGRAMS[name];
      const outcomes = await againstPeers(lab, program);
      const own = outcomes.slice(0, PACINGS.length);
      const [epsilonRuns, touchedRuns, v8] = outcomes.slice(PACINGS.length);
      const timeOf = (runs: Runs): Figure => figure(runs, (run) => run.wallMs, formatMs);
      const [epsilon, touched] = [epsilonRuns, touchedRuns].map(timeOf);
      const faults = combine(epsilon, touched, (all, rest) => Math.max(0, 1 - rest / all), formatPercent);
      const paper = [`${seconds} s`, `${epsilonSeconds} s`, formatRatio(seconds / epsilonSeconds)];
      const theirs = v8 && figure(v8, (run) => run.pauseUs.p99, formatUs);
      for (const [i, pacing] of PACINGS.entries()) {
        const ours = timeOf(own[i]);
        const [ratio, touchedRatio] = [epsilon, touched].map((peer) => ratioOf(ours, peer));
        const cells = [ours, epsilon, ratio, verdict(ratio, MAX_TIME_RATIO), faults, touchedRatio];
        timeRows.push(...pacedRows(name, pacing, cells, paper));

        const pauses = PERCENTILES.map((key) => figure(own[i], (run) => run.pauseUs[key] as number, formatUs));
        const pauseRatio = theirs && ratioOf(pauses[2], theirs);
        const against = pauseRatio ? [theirs, pauseRatio, verdict(pauseRatio, MAX_PAUSE_RATIO)] : ["", "", ""];
        pauseRows.push(...pacedRows(name, pacing, [...pauses, ...against], pausesUs.map(formatUs)));
      }

      const drawn = [...own, v8].filter((runs) => runs?.samples.length > 0);
      charts.push(
        pauseDistributionChart(
          `${name}: pauses by length`,
          drawn.map((runs) => [runs.name, typical(runs).detail]),
        ),
      );
      notes.push(...failureNotes(outcomes).map((note) => `On ${name}, ${note}`));
    }
    const tables = [
      {
        columns: ["Program", "Catalpa", "Epsilon", "Ratio", "Target", "Epsilon's page faults", "Ratio to touched"],
        rows: timeRows,
      },
      { columns: ["Program", "Pause p50", "p95", "p99", "p99.9", "V8's p99", "Ratio", "Target"], rows: pauseRows },
    ];
    return { notes, tables, charts };
  },
};

export const overhead: Experiment = {
  name: "overhead",
  title: "Collections and memory",
  async run(lab) {
    const rows: Row[] = [];
    const [charts, maps]: Chart[][] = [[], []];
    for (const program of PROGRAMS) {
      const { name } = program.workload;
      const outcomes = await onCatalpa(lab, program);
      const { collections, survival, collecting: share, heap } = PAPER_PROGRAMS[name];
      for (const [i, runs] of outcomes.entries()) {
        const collecting = figure(runs, (run) => run.gcMs / run.wallMs, formatPercent);
        const extra = figure(
          runs,
          (run) => Math.max(0, run.peakHeapBytes - run.maxLiveBytes - NURSERY_BYTES),
          formatBytes,
        );
        const cells = [
          figure(runs, (run) => run.collections, formatCount),
          figure(runs, (run) => run.pauses as number, formatCount),
          figure(runs, (run) => run.survivalRate, formatPercent),
          collecting,
          verdict(collecting, program.maxCollecting),
          figure(runs, (run) => run.peakHeapBytes, formatBytes),
          extra,
          verdict(extra, MAX_EXTRA_BYTES),
        ];
        rows.push(...pacedRows(name, PACINGS[i], cells, [collections, collections, survival, share, "", heap]));
      }
      charts.push(...timeCharts(name, typical(outcomes[0]).detail));
      maps.push(...pageMapCharts(name, typical(outcomes[0]).detail));
    }
    const columns = [
      "Program",
      "Collections",
      "Pauses",
      "Survival",
      "Collecting",
      "Target",
      "Peak heap",
      "Beyond live and nursery",
      "Target",
    ];
    return { notes: [PACING_NOTE], tables: [{ columns, rows }], charts: [...charts, ...maps] };
  },
};
