import { statSync } from "node:fs";
import { InputError } from "@catalpa/bench";
import type { HeapFlags } from "@catalpa/commands";
import {
  METRICS,
  type ProblemFlags,
  addHeapFlags,
  addProblemFlags,
  asText,
  checkAgreement,
  formatRatios,
  parseRounds,
  printLine,
  problemOf,
  runInTurn,
  withProgress,
} from "@catalpa/commands/internal";
import { OptionError } from "@catalpa/gc";
import { workloads } from "@catalpa/workloads";
import type { Command } from "commander";
import { catalpa } from "./collector.js";
import { type Job, contenderFor } from "./job.js";

const DEFAULT_ROUNDS = 3;

interface CompareFlags extends HeapFlags, ProblemFlags {
  readonly rounds: number;
  readonly json?: boolean;
}

function checkRereadable(path: string): void {
  if (path !== "-" && statSync(path, { throwIfNoEntry: false })?.isFile() !== false) return;
  throw new InputError(`${path} is no ordinary file, and each run must read it afresh. Save it as one first.`);
}

function checkTrace(path: string, given: ProblemFlags): void {
  checkRereadable(path);
  if (!statSync(path, { throwIfNoEntry: false })) {
    throw new InputError(`${path} is neither a file nor a workload: ${workloads.map(({ name }) => name).join(", ")}.`);
  }
  const [flag] = Object.entries(given).find(([, value]) => value !== undefined) ?? [];
  if (flag) throw new OptionError(flag, "is for a workload, and not for a trace.");
}

async function compare(subject: string, { rounds, json, size, input, order, ...flags }: CompareFlags): Promise<void> {
  const problem = problemOf(subject, { size, input, order });
  if (!problem) checkTrace(subject, { size, input, order });
  if (input !== undefined) checkRereadable(input);
  using heap = catalpa.createHeap(flags);

  const collectors: Job["collector"][] = ["catalpa", "epsilon", ...(problem?.workload.runPlain ? ["v8" as const] : [])];
  const contenders = collectors.map((collector) =>
    contenderFor(collector, { collector, subject, size, input, order, flags }),
  );
  if (!json) printLine(asText(`${problem?.title ?? subject}: ${catalpa.describe(heap)}`));
  const outcomes = await withProgress("comparing", ({ show }) => runInTurn(contenders, rounds, show));
  const checksum = checkAgreement(outcomes);

  if (json) {
    const runs = outcomes.map(({ name, samples, failure }) => ({
      collector: name,
      results: samples,
      error: failure?.message,
    }));
    const what = { workload: subject, ...problem?.fields, settings: heap.settings };
    return printLine(
      JSON.stringify({ format: "catalpa-comparison", version: 1, ...what, checksum, rounds, collectors: runs }),
    );
  }
  printLine(formatRatios(outcomes, Object.values(METRICS)));
  printLine(`Medians of ${rounds} runs each; ratios are catalpa's to the peer's. All checksums agree: ${checksum}.`);
}

export function addCompareCommand(program: Command): void {
  const command = program
    .command("compare")
    .description("run on Catalpa, epsilon and V8's own heap in turn, and print the ratios")
    .argument("<workload|trace>", "which program to run, or a trace to replay");
  addProblemFlags(command)
    .option("--rounds <n>", "runs on each collector", parseRounds, DEFAULT_ROUNDS)
    .option("--json", "print one JSON object and nothing else");
  addHeapFlags(command, catalpa).action(compare);
}
