import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { OutputError, saveTrace } from "@catalpa/bench/node";
import type { HeapFlags } from "@catalpa/commands";
import { asText, printLine } from "@catalpa/commands/internal";
import type { HeapOptions } from "@catalpa/gc";
import type { ConformCheck, ConformFailure } from "@catalpa/gc/conform";
import type { Command } from "commander";
import { heapOptions } from "./collector.js";

interface ConformFlags extends Pick<HeapFlags, "rc" | "roots" | "engine"> {
  readonly out: string;
  readonly json?: boolean;
}

interface Shown extends Omit<ConformCheck, "failure"> {
  readonly problem?: string;
  readonly trace?: string;
  /** The arguments of the `catalpa` command that replays it. */
  readonly replay?: readonly string[];
}

function replayFlags(
  { nurseryBytes, pacing, sliceBytes, stress, verify }: HeapOptions,
  { rc, roots, engine }: ConformFlags,
): string[] {
  const flags = { rc, roots, engine, nursery: nurseryBytes, pacing, slice: sliceBytes, stress };
  const given = Object.entries(flags).filter(([, value]) => value !== undefined);
  return [...given.flatMap(([name, value]) => [`--${name}`, String(value)]), ...(verify ? ["--verify"] : [])];
}

function saveFailure(name: string, { problem, events, options }: ConformFailure, flags: ConformFlags): Partial<Shown> {
  if (events.length === 0) return { problem };
  try {
    mkdirSync(flags.out, { recursive: true });
  } catch (error) {
    throw new OutputError(`The folder ${flags.out} cannot be made: ${(error as Error).message}.`);
  }
  const trace = join(flags.out, `${name}.jsonl`);
  saveTrace(trace, events);
  return { problem, trace, replay: ["replay", trace, ...replayFlags(options, flags)] };
}

function formatCheck({ name, claim, status, problem, replay }: Shown): string {
  const quote = (word: string): string => (/^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);
  const details = [problem ?? [], replay ? `catalpa ${replay.map(quote).join(" ")}` : []].flat();
  return [`  ${status.padEnd(8)} ${name}: ${claim}.`, ...details.map((line) => `           ${asText(line)}`)].join(
    "\n",
  );
}

async function run(flags: ConformFlags): Promise<void> {
  const { conform } = await import("@catalpa/gc/conform");
  const { rc, roots, engine } = heapOptions(flags);
  const { conforms, checks } = conform({ rc, roots, engine });
  const shown = checks.map(({ failure, ...check }): Shown => ({
    ...check,
    ...(failure && saveFailure(check.name, failure, flags)),
  }));
  printLine(flags.json ? JSON.stringify({ conforms, checks: shown }) : shown.map(formatCheck).join("\n"));
  const failed = checks.filter(({ status }) => status === "fails").map(({ name }) => name);
  if (!conforms) throw new Error(`This does not hold: ${failed.join(", ")}.`);
}

export function addConformCommand(program: Command): void {
  program
    .command("conform")
    .description("hold strategies to a plain model, the verifier and the paper's five theorems")
    .option("--rc <strategy>", "budgeted (default), eager, background or a module's path")
    .option("--roots <strategy>", "conservative (default), precise or a module's path")
    .option("--engine <engine>", "wasm (default) or ts")
    .option("--out <folder>", "where the trace of each failure goes", "catalpa-conform")
    .option("--json", "print one JSON object and nothing else")
    .action(run);
}
