// Runs the job that is its one argument, and prints the result. It loads only the collector that the job names.

import { type Timing, measure, replayTrace } from "@catalpa/bench";
import { measureV8, openTrace, peakRssBytes } from "@catalpa/bench/node";
import { type CommandHeap, exitWith, printLine, problemOf } from "@catalpa/commands";
import type { TwinWorkload } from "@catalpa/workloads";
import type { Job } from "./job.js";

async function heapFor({ collector, flags = {} }: Job): Promise<CommandHeap> {
  if (collector === "epsilon") return (await import("@catalpa/epsilon")).createEpsilonHeap();
  return (await import("./collector.js")).catalpa.createHeap(flags);
}

async function run(job: Job): Promise<Timing> {
  const options = { workload: job.subject, collector: job.collector, peakRssBytes };
  const problem = problemOf(job.subject, job);
  if (!problem) return replayTrace(await heapFor(job), openTrace(job.subject), options);

  const context = await problem.load();
  if (job.collector === "v8") {
    const { runPlain } = problem.workload as TwinWorkload;
    return measureV8({ ...options, program: (tasks) => runPlain({ ...context, tasks }) });
  }
  const heap = await heapFor(job);
  return measure(heap, { ...options, program: (tasks) => problem.run(heap, { ...context, tasks }) });
}

await exitWith("catalpa", async () => printLine(JSON.stringify(await run(JSON.parse(process.argv[2]) as Job))));
