import { InputError } from "@catalpa/bench";
import { OutputError } from "@catalpa/bench/node";
import { OptionError } from "@catalpa/pages";
import { CommanderError } from "commander";
import { flagOf } from "./flags.js";
import { ClosedOutputError, printRemark } from "./output.js";

export enum Exit {
  Success = 0,
  /** A check failed, or the heap was exhausted. */
  Failure = 1,
  /** The usage or the input was wrong. */
  Usage = 2,
}

/** An error that knows its exit status. */
export class CommandError extends Error {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

function statusOf(error: unknown): number {
  if (error instanceof CommandError) return error.status;
  if (error instanceof ClosedOutputError) return Exit.Success;
  if (error instanceof CommanderError) return error.exitCode === 0 ? Exit.Success : Exit.Usage;
  return [OptionError, InputError, OutputError].some((kind) => error instanceof kind) ? Exit.Usage : Exit.Failure;
}

/** Runs a command to its end. An error becomes one sentence on standard error, and the process's exit status. */
export async function exitWith(name: string, command: () => Promise<unknown>): Promise<void> {
  try {
    await command();
  } catch (error) {
    process.exitCode = statusOf(error);
    if (error instanceof ClosedOutputError || error instanceof CommanderError) return;
    if (error instanceof OptionError) printRemark(name, `${flagOf(error.option)} ${error.problem}`);
    else printRemark(name, error instanceof Error ? error.message : String(error));
  }
}
