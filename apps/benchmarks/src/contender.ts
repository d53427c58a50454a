// One contender's process: `contender.js <collector> <workload> <size>` runs it and prints its timing as JSON.

import { type Timing, measure } from "@catalpa/bench";
import { measureV8, peakRssBytes } from "@catalpa/bench/node";
import { type Workload, workloads } from "@catalpa/workloads";

const [collector, name, size] = process.argv.slice(2);
const workload = workloads.find((candidate) => candidate.name === name) as Required<Workload>;
const context = { size: Number(size), print: (): void => undefined };

async function run(): Promise<Timing> {
  if (collector === "v8") return measureV8({ workload: name, program: () => workload.runPlain(context) });
  const { createHeap } = await import("@catalpa/gc");
  const heap = createHeap();
  return measure(heap, { workload: name, collector, program: () => workload.run(heap, context), peakRssBytes });
}

console.log(JSON.stringify(await run()));
