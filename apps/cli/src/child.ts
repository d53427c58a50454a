// Runs the job that is its one argument, and prints the result. It loads only what the job needs.

import { type Timing, measure, replayTrace } from "@catalpa/bench";
import { measureV8, openTrace, peakRssBytes } from "@catalpa/bench/node";
import { type CommandHeap, exitWith } from "@catalpa/commands";
import { printLine, problemOf } from "@catalpa/commands/internal";
import type { EpsilonHeap } from "@catalpa/epsilon";
import { MiB } from "@catalpa/pages/internal";
import type { TwinWorkload } from "@catalpa/workloads";
import type { Extras, Job } from "./job.js";

/** Epsilon's objects start after its shadow stack. */
const EPSILON_START_BYTES = 2 * MiB;
const SYSTEM_PAGE_WORDS = 1024;

async function heapFor({ collector, flags = {}, touchBytes }: Job): Promise<CommandHeap | undefined> {
  if (collector === "v8") return undefined;
  if (collector === "catalpa") {
    await (await import("./strategies.js")).loadStrategies(flags);
    return (await import("./collector.js")).catalpa.createHeap(flags);
  }
  const heap = (await import("@catalpa/epsilon")).createEpsilonHeap();
  const end = touchBytes === undefined ? 0 : Math.min(heap.words.length, (EPSILON_START_BYTES + touchBytes) / 4);
  for (let word = 0; word < end; word += SYSTEM_PAGE_WORDS) heap.words[word] = 0;
  return heap;
}

async function run(job: Job): Promise<Timing & Partial<Extras>> {
  const problem = problemOf(job.subject, job);
  const context = await problem?.load();
  const heap = await heapFor(job);
  const log = job.detail ? new (await import("@catalpa/report")).RunLog(heap) : undefined;
  const options = { workload: job.subject, collector: job.collector, peakRssBytes, observers: log && [log] };

  const play = (): Timing | Promise<Timing> => {
    if (!problem || !context) return replayTrace(heap as CommandHeap, openTrace(job.subject), options);
    if (heap) return measure(heap, { ...options, program: (tasks) => problem.run(heap, { ...context, tasks }) });
    const { runPlain } = problem.workload as TwinWorkload;
    return measureV8({ ...options, program: (tasks) => runPlain({ ...context, tasks }) });
  };
  const [startCpu, startRssBytes] = [process.cpuUsage(), process.memoryUsage.rss()];
  const result = await play();
  const { user, system } = process.cpuUsage(startCpu);
  return {
    ...result,
    cpuMs: (user + system) / 1000,
    rssGrowthBytes: result.peakRssBytes - startRssBytes,
    detail: log?.detail(),
    census: job.census ? (heap as EpsilonHeap).census() : undefined,
  };
}

await exitWith("catalpa", async () => printLine(JSON.stringify(await run(JSON.parse(process.argv[2]) as Job))));
