import { mkdirSync } from "node:fs";
import { cpus, totalmem } from "node:os";
import { join } from "node:path";
import { formatBytes } from "@catalpa/bench/internal";
import { OutputFile } from "@catalpa/bench/internal/node";
import { OutputError } from "@catalpa/bench/node";
import { asText, printLine } from "@catalpa/commands/internal";
import { type Section, renderReport } from "@catalpa/report";
import { version } from "../../package.json";
import { catalpa } from "../collector.js";
import { Lab, javaVersion, printFigures } from "../harness/index.js";
import type { StrategyFlags } from "../strategies.js";
import type { Experiment } from "./experiment.js";
import { PAPER_NOTE } from "./paper.js";

export interface ExperimentFlags extends StrategyFlags {
  readonly quick?: boolean;
  readonly out: string;
  readonly rounds?: number;
  readonly json?: boolean;
}

const DEFAULT_ROUNDS = 3;

/** Makes the folder, and finds out before the long wait whether the files can be written. */
function prepareOutput(folder: string): [results: string, report: string] {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw new OutputError(`The folder ${folder} cannot be made: ${(error as Error).message}.`);
  }
  const paths: [string, string] = [join(folder, "results.json"), join(folder, "report.html")];
  for (const path of paths) new OutputFile(path)[Symbol.dispose]();
  return paths;
}

function save(path: string, text: string): void {
  using file = new OutputFile(path);
  file.write(text);
  file.commit();
}

/** Throws if no heap can have them. */
function namesOf(flags: StrategyFlags): Required<StrategyFlags> {
  using heap = catalpa.createHeap(flags);
  return { rc: heap.settings.rc, roots: heap.settings.roots };
}

export async function runExperiments(experiments: readonly Experiment[], flags: ExperimentFlags): Promise<void> {
  const { quick = false, rounds = quick ? 1 : DEFAULT_ROUNDS } = flags;
  const chosen = { rc: flags.rc, roots: flags.roots };
  const strategies = namesOf(chosen);
  const [resultsPath, reportPath] = prepareOutput(flags.out);
  const date = new Date().toISOString();
  const machine = {
    cpu: cpus()[0]?.model.trim(),
    cores: cpus().length,
    memoryBytes: totalmem(),
    node: process.version,
    java: javaVersion(),
  };
  const notes = [
    `Catalpa ${version} on Node ${machine.node}, ${machine.cores} × ${machine.cpu}, ${formatBytes(machine.memoryBytes)}, ${date.slice(0, 10)}.`,
    rounds === 1
      ? "Each figure is from one run, in a fresh process."
      : `Each figure is the median of ${rounds} runs, each in a fresh process, with their range below it.`,
    ...(quick ? ["This is a quick run. Its small sizes show that everything works, and say little about speed."] : []),
    ...((chosen.rc ?? chosen.roots)
      ? [`Catalpa runs with ${strategies.rc} release and ${strategies.roots} roots.`]
      : []),
    PAPER_NOTE,
  ];
  if (!flags.json) printLine(notes.map(asText).join("\n"));

  const lab = new Lab(quick, rounds, chosen);
  const sections: (Section & { name: string })[] = [];
  for (const { name, title, run } of experiments) {
    const section = { name, title, ...(await run(lab)) };
    sections.push(section);
    if (flags.json) continue;
    printLine(`\n${title}\n`);
    printFigures(section);
  }

  const results = JSON.stringify({
    format: "catalpa-experiment",
    version: 1,
    catalpa: version,
    ...{ date, machine, quick, rounds, strategies },
    experiments: sections.map(({ name, title, notes, tables }) => ({ name, title, notes, tables })),
    measurements: [...lab.measurements].flatMap(([name, outcomes]) =>
      outcomes.map(({ name: contender, samples, failure }) => ({
        name,
        contender,
        results: samples,
        error: failure?.message,
      })),
    ),
  });
  save(resultsPath, `${results}\n`);
  save(reportPath, renderReport({ title: "Catalpa: the paper's evaluation, repeated", notes, sections }));
  printLine(flags.json ? results : `\n${asText(`Wrote ${resultsPath} and ${reportPath}.`)}`);
}
