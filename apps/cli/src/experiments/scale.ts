// What a pause depends on: the slice or the nursery, and not the live data.

import { totalmem } from "node:os";
import type { Percentiles } from "@catalpa/bench";
import { formatMs } from "@catalpa/bench/internal";
import type { HeapFlags } from "@catalpa/commands";
import { GiB, KiB, MiB, showBytes } from "@catalpa/pages/checks";
import type { Chart, Table } from "@catalpa/report";
import { type Figure, type Lab, type Runs, contenderFor, figure, formatUs, rowsOf } from "../harness/index.js";
import type { Experiment } from "./experiment.js";

const NODES_PER_TREE = 2047;
const PLANS = {
  full: {
    liveMiB: [10, 32, 100, 320, 1024, 2048],
    slices: [4 * KiB, 16 * KiB, 32 * KiB, 64 * KiB, 256 * KiB, MiB],
    nurseries: [64 * KiB, 256 * KiB, MiB, 8 * MiB, 32 * MiB],
    nurseryLiveMiB: 200,
  },
  quick: { liveMiB: [10, 20], slices: [16 * KiB], nurseries: [256 * KiB, MiB], nurseryLiveMiB: 4 },
};
/** V8's heap grows to about this many times its live data. */
const V8_OVERHEAD = 3;

interface Runtime {
  readonly name: string;
  readonly nodeBytes: number;
  /** Catalpa's. With none it is V8. */
  readonly flags?: HeapFlags;
}

function catalpaWith(name: string, flags: HeapFlags): Runtime {
  return { name, nodeBytes: 12, flags: { ...flags, maxHeap: 4 * GiB } };
}

const sliced = (slice: number): Runtime => catalpaWith(`Slices of ${showBytes(slice)}`, { slice });
const whole = (nursery: number): Runtime => catalpaWith(`Whole, ${showBytes(nursery)}`, { pacing: "none", nursery });

const RUNTIMES: readonly Runtime[] = [catalpaWith("Catalpa", {}), whole(8 * MiB), { name: "V8", nodeBytes: 40 }];

async function grow(lab: Lab, { name, nodeBytes, flags }: Runtime, liveMiB: number): Promise<Runs> {
  const size = Math.round((liveMiB * MiB) / nodeBytes / NODES_PER_TREE);
  const contender = flags
    ? contenderFor(name, { collector: "catalpa", subject: "forest", size, flags })
    : contenderFor(name, { collector: "v8", subject: "forest", size }, [`--max-old-space-size=${8 * KiB}`]);
  return (await lab.measure(`forest of ${liveMiB} MiB on ${name}`, [contender]))[0];
}

const pause = (runs: Runs, key: keyof Percentiles): Figure =>
  figure(runs, (run) => run.pauseUs[key] as number, formatUs);

async function byLiveData(lab: Lab, sizes: readonly number[]): Promise<[Table, Chart]> {
  const worst: Figure[][] = sizes.map(() => []);
  for (const [i, liveMiB] of sizes.entries()) {
    for (const runtime of RUNTIMES) worst[i].push(pause(await grow(lab, runtime, liveMiB), "max"));
    worst[i].push(pause(await grow(lab, RUNTIMES[0], liveMiB), "p999"));
  }
  const table = {
    columns: ["Worst pause, by live data", ...RUNTIMES.map(({ name }) => name), "Catalpa's p99.9"],
    rows: sizes.flatMap((liveMiB, i) => rowsOf(showBytes(liveMiB * MiB), worst[i])),
  };
  const chart: Chart = {
    kind: "plot",
    title: "The worst pause by live data",
    x: { label: "live data, MiB", isLog: true, ticks: sizes },
    y: { label: "worst pause, ms", isLog: true },
    series: RUNTIMES.map(({ name }, column) => ({
      name,
      points: sizes.map((liveMiB, i) => [liveMiB, worst[i][column].middle / 1000] as const),
    })),
  };
  return [table, chart];
}

async function bySetting(lab: Lab, runtimes: readonly Runtime[], liveMiB: number): Promise<Table> {
  const rows = [];
  for (const runtime of runtimes) {
    const runs = await grow(lab, runtime, liveMiB);
    const time = figure(runs, (run) => run.wallMs, formatMs);
    const pauses = (["p50", "p99", "p999", "max"] as const).map((key) => pause(runs, key));
    rows.push(...rowsOf(runtime.name, [...pauses, time]));
  }
  return { columns: [`With ${liveMiB} MiB live`, "Pause p50", "p99", "p99.9", "Worst", "Time"], rows };
}

export const scale: Experiment = {
  name: "scale",
  title: "Pauses by live data, slice and nursery",
  async run(lab) {
    const { liveMiB, slices, nurseries, nurseryLiveMiB } = lab.quick ? PLANS.quick : PLANS.full;
    const sizes = liveMiB.filter((size) => size * MiB * V8_OVERHEAD < totalmem());
    const [table, chart] = await byLiveData(lab, sizes);
    const notes = [
      "The forest program, in which every object is small and survives the nursery. “Whole” is the paper's algorithm, named with its nursery.",
      "Live data is in each runtime's own nodes, so V8 holds 0.3 as many objects. Its old space may grow to 8 GiB.",
      ...(sizes.length < liveMiB.length ? ["The largest sizes are left out, for want of memory."] : []),
    ];
    const settings = [...slices.map(sliced), ...nurseries.map(whole)];
    return { notes, tables: [table, await bySetting(lab, settings, nurseryLiveMiB)], charts: [chart] };
  },
};
