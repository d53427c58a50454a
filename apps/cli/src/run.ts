import { formatResult, measure } from "@catalpa/bench";
import { peakRssBytes } from "@catalpa/bench/node";
import { OptionError, createHeap } from "@catalpa/gc";
import { InputError, type Workload, workloads } from "@catalpa/workloads";
import { Argument, type Command, Option } from "commander";
import { type HeapFlags, addHeapFlags, describeSettings, heapOptions, parseCount } from "./flags.js";
import { readJson } from "./input.js";
import { printLine } from "./output.js";

interface RunFlags extends HeapFlags {
  readonly size?: number;
  readonly input?: string;
  readonly json?: boolean;
}

function run(workload: Workload, flags: RunFlags): void {
  const hasInput = flags.input !== undefined;
  if (hasInput && !workload.input) throw new OptionError("input", `is not for ${workload.name}, which takes --size.`);
  const heap = createHeap(heapOptions(flags));
  const size = flags.size ?? workload.size.default;
  const input = hasInput ? readJson(flags.input) : undefined;
  const print = flags.json ? undefined : printLine;
  const result = measure(heap, {
    workload: workload.name,
    collector: "catalpa",
    program: (tasks) => workload.run(heap, { size, input, print, tasks }),
    peakRssBytes,
  });
  if (flags.json) {
    printLine(
      JSON.stringify({ ...result, ...(hasInput ? { input: flags.input } : { size }), settings: heap.settings }),
    );
  } else {
    printLine(`\n${workload.name}${hasInput ? "" : `, size ${size}`}: ${describeSettings(heap.settings)}`);
    printLine(formatResult(result));
  }
}

export function workloadHelp(): string {
  const indent = "".padEnd(17);
  const lines = workloads.flatMap(({ name, description, size, input }) => [
    `  ${name.padEnd(14)} ${description}`,
    `${indent}--size: ${size.meaning} (default: ${size.default})`,
    ...(input ? [`${indent}--input: ${input}`] : []),
  ]);
  return `\nWorkloads:\n${lines.join("\n")}`;
}

export function addRunCommand(program: Command): void {
  const command = program
    .command("run")
    .description("run a workload, and report its pauses and memory")
    .addArgument(new Argument("<workload>", "which program to run").choices(workloads.map(({ name }) => name)))
    .option("--size <n>", "how large a problem to solve", parseCount)
    .addOption(new Option("--input <file>", "a JSON file, gzipped or not, or - for standard input").conflicts("size"))
    .option("--json", "print one JSON object and nothing else");
  addHeapFlags(command).action((name: string, flags: RunFlags) => {
    try {
      run(workloads.find((workload) => workload.name === name) as Workload, flags);
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${flags.input}: ${error.message}`) : error;
    }
  });
}
