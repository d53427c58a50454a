// One contender's process: `contender.js <collector> <program> <size or trace> [heap options] [company]` prints its
// timing. It loads only what that contender needs.

import { type Timing, measure, replayTrace } from "@catalpa/bench";
import { measureV8, openTrace, peakRssBytes } from "@catalpa/bench/node";
import type { HeapOptions } from "@catalpa/gc";
import type { TwinWorkload } from "@catalpa/workloads";
import type { RowStore } from "@catalpa/workloads/internal";

const [collector, name, sizeText, optionsText = "{}", company] = process.argv.slice(2);
const size = Number(sizeText);

/** The rows stay plain objects, which are smaller and faster than Immutable's own records. */
async function immutableRows(): Promise<RowStore> {
  let rows = (await import("immutable")).Map<string, Parameters<RowStore["set"]>[1]>();
  return { get: (key) => rows.get(key), set: (key, row) => (rows = rows.set(key, row)) };
}

async function run(): Promise<Timing> {
  if (name === "guest") return (await import("./guests.js")).runGuest(collector, size);
  const { workloads } = await import("@catalpa/workloads");
  const workload = workloads.find((candidate) => candidate.name === name) as TwinWorkload;
  if (collector === "v8") return measureV8({ workload: name, program: (tasks) => workload.runPlain({ size, tasks }) });
  if (collector === "immutable") {
    const { playStore } = await import("@catalpa/workloads/internal");
    const rows = await immutableRows();
    return measureV8({ workload: name, program: (tasks) => playStore(rows, { size, tasks }) });
  }
  const heap = (await import("@catalpa/gc")).createHeap(JSON.parse(optionsText) as HeapOptions);
  if (name === "replay") return replayTrace(heap, openTrace(sizeText), { collector, peakRssBytes });
  if (!workload) return (await import("./programs.js")).PROGRAMS[name](heap, size);
  if (company) (await import("./company.js")).COMPANY[company](heap, workload);
  return measure(heap, {
    workload: name,
    collector,
    program: (tasks) => workload.run(heap, { size, tasks }),
    peakRssBytes,
  });
}

console.log(JSON.stringify(await run()));
