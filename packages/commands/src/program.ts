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

/** A command line with `run` and `replay` for one collector. Parse it inside `exitWith`. */
export function createProgram<Heap extends CommandHeap>(info: ProgramInfo, collector: Collector<Heap>): Command {
  const { name, description, version, examples } = info;
  const program = new Command(name)
    .description(description)
    .version(version)
    .exitOverride()
    .configureOutput({
      writeOut: (text: string): void => printLine(text.replace(/\n$/, "")),
      outputError: (message: string): void => printRemark(name, message.replace(/^error: /, "")),
    })
    .addHelpText("afterAll", `${workloadHelp()}\n\nExamples:${examples.map((line) => `\n  ${name} ${line}`).join("")}`);
  addRunCommands(program, collector);
  return program;
}
