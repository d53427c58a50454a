import { formatResult, measure } from "@catalpa/bench";
import { peakRssBytes } from "@catalpa/bench/node";
import { createHeap } from "@catalpa/gc";
import { type Workload, workloads } from "@catalpa/workloads";
import { Argument, type Command } from "commander";
import { type HeapFlags, addHeapFlags, describeSettings, heapOptions, parseCount } from "./flags.js";
import { printLine } from "./output.js";

interface RunFlags extends HeapFlags {
  readonly size?: number;
  readonly json?: boolean;
}

function run(workload: Workload, flags: RunFlags): void {
  const heap = createHeap(heapOptions(flags));
  const size = flags.size ?? workload.size.default;
  const print = flags.json ? (): void => undefined : printLine;
  const result = measure(heap, {
    workload: workload.name,
    collector: "catalpa",
    program: () => workload.run(heap, { size, print }),
    peakRssBytes,
  });
  if (flags.json) {
    printLine(JSON.stringify({ ...result, size, settings: heap.settings }));
  } else {
    printLine(`\n${workload.name}, ${workload.size.meaning} ${size}: ${describeSettings(heap.settings)}`);
    printLine(formatResult(result));
  }
}

export function workloadHelp(): string {
  const lines = workloads.map(
    ({ name, description, size }) =>
      `  ${name.padEnd(14)} ${description}\n${"".padEnd(17)}--size: ${size.meaning} (default: ${size.default})`,
  );
  return `\nWorkloads:\n${lines.join("\n")}`;
}

export function addRunCommand(program: Command): void {
  const command = program
    .command("run")
    .description("run a workload, and report its pauses and memory")
    .addArgument(new Argument("<workload>", "which program to run").choices(workloads.map(({ name }) => name)))
    .option("--size <n>", "how large a problem to solve", parseCount)
    .option("--json", "print one JSON object and nothing else");
  addHeapFlags(command).action((name: string, flags: RunFlags) => {
    run(workloads.find((workload) => workload.name === name) as Workload, flags);
  });
}
