import { statSync } from "node:fs";
import { InputError } from "@catalpa/bench";
import { OutputFile } from "@catalpa/bench/internal/node";
import { type HeapFlags, type WorkloadFlags, addWorkloadFlags, chooseWorkload } from "@catalpa/commands";
import { addHeapFlags, asText, checkDistinctFiles, parseRounds, printLine } from "@catalpa/commands/internal";
import { type HeapSettings, OptionError } from "@catalpa/gc";
import { countOf } from "@catalpa/pages/internal";
import { workloads } from "@catalpa/workloads";
import type { Command } from "commander";
import { catalpa } from "./collector.js";
import { type Contender, Lab, METRICS, contenderFor, printFigures, sideBySide } from "./harness/index.js";
import { loadStrategies, pairsOf } from "./strategies.js";
import { isSource } from "./typescript/compiler.js";
import { BuiltProgram } from "./typescript/contenders.js";

const DEFAULT_ROUNDS = 3;

interface CompareFlags extends HeapFlags, WorkloadFlags {
  readonly rounds: number;
  readonly json?: boolean;
  readonly report?: string;
}

function checkRereadable(path: string): void {
  if (path !== "-" && statSync(path, { throwIfNoEntry: false })?.isFile() !== false) return;
  throw new InputError(`${path} is no ordinary file, and each run must read it afresh. Save it as one first.`);
}

function checkNoneGiven(given: object, subject: string): void {
  const [flag] = Object.entries(given).find(([, value]) => value !== undefined) ?? [];
  if (flag) throw new OptionError(flag, `is for a workload, and not for ${subject}.`);
}

function checkTrace(path: string, given: WorkloadFlags): void {
  checkRereadable(path);
  if (!statSync(path, { throwIfNoEntry: false })) {
    throw new InputError(`${path} is neither a file nor a workload: ${workloads.map(({ name }) => name).join(", ")}.`);
  }
  checkNoneGiven(given, "a trace");
}

interface Entrant {
  readonly name: string;
  readonly collector: string;
  readonly flags: HeapFlags;
  readonly settings?: HeapSettings;
  readonly description?: string;
}

/** One for each pair of strategies, named by those in which they differ. Throws if no heap can have its flags. */
async function catalpaEntrants(given: HeapFlags): Promise<Entrant[]> {
  const pairs = pairsOf(given);
  const varying = (["rc", "roots"] as const).filter((flag) => pairs.some((pair) => pair[flag] !== pairs[0][flag]));
  const entrants: Entrant[] = [];
  for (const pair of pairs) {
    await loadStrategies(pair);
    const flags = { ...given, ...pair };
    using heap = catalpa.createHeap(flags);
    const { settings } = heap;
    const own = varying.map((flag) => settings[flag]).join(", ") || "catalpa";
    const name = entrants.some((other) => other.name === own) ? varying.map((flag) => pair[flag]).join(", ") : own;
    entrants.push({ name, collector: "catalpa", flags, settings, description: catalpa.describe(heap) });
  }
  return entrants;
}

/** The compiled program with each pair of strategies, or with one pair beside Node. */
async function programContenders(program: BuiltProgram, entrants: Entrant[]): Promise<Contender[]> {
  await program.build();
  if (entrants.length === 1) entrants.push({ name: "node", collector: "v8", flags: {} });
  return entrants.map(({ name, collector, flags }) => program.contender(name, collector === "v8" ? undefined : flags));
}

async function compare(
  subject: string,
  words: readonly string[],
  { rounds, json, report, size, input, order, ...flags }: CompareFlags,
): Promise<void> {
  const choice = chooseWorkload(subject, { size, input, order });
  using program = isSource(subject) ? new BuiltProgram([subject, ...words]) : undefined;
  if (program) checkNoneGiven({ size, input, order, report }, "a program");
  else if (words.length > 0) throw new InputError(`Only a TypeScript program takes arguments, but got ${words[0]}.`);
  else if (!choice) checkTrace(subject, { size, input, order });
  if (input !== undefined) checkRereadable(input);
  checkDistinctFiles({ input, trace: choice ? undefined : subject, report });
  const entrants = await catalpaEntrants(flags);
  if (entrants.length === 1 && !program) {
    const peers = choice?.workload.runPlain ? (["epsilon", "v8"] as const) : (["epsilon"] as const);
    entrants.push(...peers.map((collector) => ({ name: collector, collector, flags: entrants[0].flags })));
  }
  using reportFile = report === undefined ? undefined : new OutputFile(report);

  const detail = report !== undefined;
  const contenders = program
    ? await programContenders(program, entrants)
    : entrants.map(({ name, collector, flags }) =>
        contenderFor(name, { collector, subject, size, input, order, flags, detail }),
      );
  const [{ name: first, settings, description }] = entrants;
  const title = choice?.title ?? subject;
  if (!json) printLine(asText(`${title}: ${description}`));
  const outcomes = await new Lab(false, rounds).measure("comparing", contenders);
  // With no run on Node, nothing has been checked.
  const { failure } = outcomes[1];
  if (program && failure && entrants[1].collector !== "catalpa")
    throw new Error(`The program has failed on ${outcomes[1].name}: ${failure.message}`);
  const [{ checksum }] = outcomes[0].samples;
  // A peer may fail. A strategy that was asked for may not, though the others' figures are still worth printing.
  if (outcomes.some(({ failure }, i) => failure && entrants[i].collector === "catalpa")) process.exitCode = 1;
  if (reportFile) {
    const { comparisonReport } = await import("./comparison-report.js");
    reportFile.write(
      comparisonReport(title, [`${first}: ${description}.`, `Medians of ${countOf(rounds, "run")} each.`], outcomes),
    );
    reportFile.commit();
  }

  if (json) {
    const runs = outcomes.map(({ name, samples, failure }, i) => ({
      collector: entrants[i].collector,
      name,
      settings: entrants[i].settings,
      results: samples.map((sample) => ({ ...sample, detail: undefined })),
      error: failure?.message,
    }));
    const what = { workload: subject, ...choice?.resultFields, settings };
    return printLine(
      JSON.stringify({ format: "catalpa-comparison", version: 1, ...what, checksum, rounds, collectors: runs }),
    );
  }
  printFigures(sideBySide(outcomes, Object.values(METRICS)));
  printLine(
    asText(
      `Medians of ${countOf(rounds, "run")} each; ratios are ${first}'s to the peer's. All ${program ? "outputs" : "checksums"} agree: ${checksum}.`,
    ),
  );
}

export function addCompareCommand(program: Command): void {
  const command = program
    .command("compare")
    .description(
      "run on Catalpa, epsilon and V8's own heap in turn, or with each strategy of --rc a,b or --roots a,b, and print the ratios",
    )
    .usage("[options] <workload|trace>")
    .argument(
      "<workload|trace>",
      "which workload to run, a trace to replay, or a TypeScript file to run compiled and on Node",
    )
    .argument("[arguments...]", "after --, for a TypeScript program");
  addWorkloadFlags(command)
    .option("--rounds <n>", "runs on each collector", parseRounds, DEFAULT_ROUNDS)
    .option("--report <file>", "write a page of HTML with charts of the pauses and the heaps")
    .option("--json", "print one JSON object and nothing else");
  addHeapFlags(command, catalpa).action(compare);
}
