import { checkArgument } from "@catalpa/pages/internal";
import { workloads } from "@catalpa/workloads";
import { Command } from "commander";
import type { Collector, CommandHeap } from "./collector.js";
import { printLine, printRemark } from "./output.js";
import { addRunCommands } from "./run.js";

export interface ProgramInfo {
  readonly name: string;
  readonly description: string;
  readonly version: string;
  /** Command lines for the help, without the program's name. */
  readonly examples: readonly string[];
}

function workloadHelp(): string {
  const indent = "".padEnd(17);
  const lines = workloads.flatMap(({ name, description, size, input }) => [
    `  ${name.padEnd(14)} ${description}`,
    `${indent}--size: ${size.meaning} (default: ${size.default})`,
    ...(input ? [`${indent}--input: ${input}`] : []),
  ]);
  return `\nWorkloads:\n${lines.join("\n")}`;
}

/** The workloads, where the command takes one, and its own examples. */
function moreHelp({ name, examples }: ProgramInfo, command: Command): string {
  const takesWorkload = !command.parent || command.usage().includes("workload");
  const lines = examples.filter((line) => !command.parent || line.split(" ")[0] === command.name());
  return [
    ...(takesWorkload ? [workloadHelp()] : []),
    ...(lines.length > 0 ? ["\nExamples:", ...lines.map((line) => `  ${name} ${line}`)] : []),
  ].join("\n");
}

/** A command line with `run` and `replay` for one collector. Parse it inside `exitWith`. */
export function createProgram<Heap extends CommandHeap>(info: ProgramInfo, collector: Collector<Heap>): Command {
  checkArgument("createProgram", "a program's name and version", info, "name");
  checkArgument("createProgram", "a collector", collector, "describe");
  const { name, description, version } = info;
  const program = new Command(name)
    .description(description)
    .version(version)
    .exitOverride()
    .configureOutput({
      writeOut: (text: string): void => printLine(text.replace(/\n$/, "")),
      outputError: (message: string): void => printRemark(name, message.replace(/^error: /, "")),
    })
    .addHelpText("afterAll", ({ command }) => moreHelp(info, command));
  addRunCommands(program, collector);
  return program;
}
