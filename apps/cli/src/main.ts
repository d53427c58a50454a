#!/usr/bin/env node
import { OptionError } from "@catalpa/gc";
import { InputError } from "@catalpa/workloads";
import { Command, CommanderError } from "commander";
import { version } from "../package.json";
import { flagOf } from "./flags.js";
import { ClosedOutputError, printError } from "./output.js";
import { addRunCommand, workloadHelp } from "./run.js";

enum Exit {
  Success = 0,
  /** A check failed, or the heap was exhausted. */
  Failure = 1,
  /** The usage or the input was wrong. */
  Usage = 2,
}

const EXAMPLES = `
Examples:
  catalpa run binary-trees --size 18
  catalpa run store --nursery 1MiB --json
  catalpa run json --input package.json
  catalpa run binary-trees --size 6 --stress 1 --verify`;

function createProgram(): Command {
  const program = new Command("catalpa")
    .description("A garbage collector for immutable, acyclic data")
    .version(version)
    .exitOverride()
    .configureOutput({ outputError: (message: string): void => printError(message.replace(/^error: /, "")) })
    .addHelpText("afterAll", `${workloadHelp()}\n${EXAMPLES}`);
  addRunCommand(program);
  return program;
}

/** Tells the user in a sentence, unless that has been done, and returns the exit status. */
function report(error: unknown): Exit {
  if (error instanceof ClosedOutputError) return Exit.Success;
  if (error instanceof CommanderError) return error.exitCode === 0 ? Exit.Success : Exit.Usage;
  if (error instanceof OptionError) {
    printError(`${flagOf(error.option)} ${error.problem}`);
    return Exit.Usage;
  }
  printError(error instanceof Error ? error.message : String(error));
  return error instanceof InputError ? Exit.Usage : Exit.Failure;
}

try {
  await createProgram().parseAsync();
} catch (error) {
  process.exitCode = report(error);
}
