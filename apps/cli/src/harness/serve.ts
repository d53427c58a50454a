// The process of one job. It loads only what the job needs.

import { type Measurable, type TaskTimer, type Timing, measure, replayTrace } from "@catalpa/bench";
import { measureV8, openTrace, peakRssBytes } from "@catalpa/bench/node";
import { type CommandHeap, chooseWorkload, exitWith } from "@catalpa/commands";
import { printLine } from "@catalpa/commands/internal";
import type { EpsilonHeap } from "@catalpa/epsilon";
import { MiB } from "@catalpa/pages/checks";
import type { TwinWorkload } from "@catalpa/workloads";
import type { Extras, Job } from "./job.js";

/** Epsilon's objects start after its shadow stack. */
const EPSILON_START_BYTES = 2 * MiB;
const SYSTEM_PAGE_WORDS = 1024;

/** A program that is ready for the clock to start. */
export interface Prepared {
  /** With none, V8's own heap is measured. */
  readonly heap?: Measurable;
  /** With none, the job's subject is replayed. */
  readonly program?: (tasks: TaskTimer) => string;
}

export async function heapFor({ collector, flags = {}, touchBytes }: Job): Promise<CommandHeap | undefined> {
  if (collector === "v8") return undefined;
  if (collector === "catalpa") {
    await (await import("../strategies.js")).loadStrategies(flags);
    return (await import("../collector.js")).catalpa.createHeap(flags);
  }
  const heap = (await import("@catalpa/epsilon")).createEpsilonHeap();
  const end = touchBytes === undefined ? 0 : Math.min(heap.words.length, (EPSILON_START_BYTES + touchBytes) / 4);
  for (let word = 0; word < end; word += SYSTEM_PAGE_WORDS) heap.words[word] = 0;
  return heap;
}

/** A workload or a trace. */
export async function prepareJob(job: Job): Promise<Prepared> {
  const choice = chooseWorkload(job.subject, job);
  const context = await choice?.load();
  const heap = await heapFor(job);
  if (!choice || !context) return { heap };
  if (heap) return { heap, program: (tasks) => choice.run(heap, { ...context, tasks }) };
  return { program: (tasks) => (choice.workload as TwinWorkload).runPlain({ ...context, tasks }) };
}

export async function measureJob(job: Job, { heap, program }: Prepared): Promise<Timing & Partial<Extras>> {
  const log = job.detail ? new (await import("@catalpa/report")).RunLog(heap as CommandHeap | undefined) : undefined;
  const options = { workload: job.subject, collector: job.collector, peakRssBytes, observers: log && [log] };
  const play = (): Timing | Promise<Timing> => {
    if (!program) return replayTrace(heap as CommandHeap, openTrace(job.subject), options);
    return heap ? measure(heap, { ...options, program }) : measureV8({ ...options, program });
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

/** Measures the job that is this process's one argument, and prints the result. */
export function serveJob(prepare: (job: Job) => Promise<Prepared>): Promise<void> {
  return exitWith("catalpa", async () => {
    const job = JSON.parse(process.argv[2]) as Job;
    const fail = async (error: unknown): Promise<never> => (await import("../strategies.js")).rethrowWithPlace(error);
    printLine(JSON.stringify(await measureJob(job, await prepare(job)).catch(fail)));
  });
}
