// One contender's process: `contender.js <collector> <program> <size or trace> [heap options] [earlier work]` prints its
// timing. It loads only what that contender needs.

import { type TaskTimer, type Timing, measure, replayTrace } from "@catalpa/bench";
import { measureV8, openTrace, peakRssBytes } from "@catalpa/bench/node";
import type { HeapOptions } from "@catalpa/gc";
import type { TwinWorkload } from "@catalpa/workloads";
import type { PlainCustomer, PlainRow } from "@catalpa/workloads/internal";

const [collector, name, sizeText, optionsText = "{}", earlierWork] = process.argv.slice(2);
const size = Number(sizeText);

async function runPeer(): Promise<Timing> {
  const { playDrift, playRows, playStore } = await import("@catalpa/workloads/internal");
  const { snapshotEachWrite } = await import("./store-programs.js");
  const withTable = await (await import("./peer-tables.js")).PEER_TABLES[collector]();
  const programs: Record<string, (tasks: TaskTimer) => string> = {
    store: (tasks) => withTable<PlainRow>((table) => playStore(table, { size, tasks })),
    rows: (tasks) => withTable<PlainCustomer>((table) => playRows(table, { size, tasks })),
    drift: (tasks) => withTable<string>((table) => playDrift(table, { size, tasks })),
    snapshots: (tasks) => withTable<PlainRow>((table) => snapshotEachWrite(table, size, tasks)),
  };
  return measureV8({ workload: name, program: programs[name] });
}

async function run(): Promise<Timing> {
  if (name === "guest") return (await import("./guests.js")).runGuest(collector, size);
  if (collector !== "catalpa" && collector !== "v8") return runPeer();
  const { workloads } = await import("@catalpa/workloads");
  const workload = workloads.find((candidate) => candidate.name === name) as TwinWorkload;
  if (collector === "v8" && name === "scan") {
    const { entriesOf, sumQuantities } = await import("./store-programs.js");
    return measureV8({ workload: name, program: (tasks) => sumQuantities(new Map(entriesOf(size)), tasks) });
  }
  if (collector === "v8") return measureV8({ workload: name, program: (tasks) => workload.runPlain({ size, tasks }) });
  const heap = (await import("@catalpa/gc")).createHeap(JSON.parse(optionsText) as HeapOptions);
  if (name === "replay") return replayTrace(heap, openTrace(sizeText), { collector, peakRssBytes });
  if (!workload) return (await import("./programs.js")).PROGRAMS[name](heap, size);
  if (earlierWork) (await import("./earlier-work.js")).EARLIER_WORK[earlierWork](heap, workload);
  return measure(heap, {
    workload: name,
    collector,
    program: (tasks) => workload.run(heap, { size, tasks }),
    peakRssBytes,
  });
}

console.log(JSON.stringify(await run()));
