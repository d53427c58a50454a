import { InputError } from "@catalpa/bench";
import { parseRounds } from "@catalpa/commands/internal";
import { show } from "@catalpa/pages/checks";
import type { Command } from "commander";
import type { ExperimentFlags } from "./experiments/run.js";

const NAMES = "programs, time, overhead, sweep, response, order, peers, scale";

/** The experiments and their charts are loaded only here, so that they weigh on no other command's memory. */
async function experiment(names: readonly string[], flags: ExperimentFlags): Promise<void> {
  const { EXPERIMENTS, runExperiments } = await import("./experiments/index.js");
  const chosen = names.map((wanted) => {
    const found = EXPERIMENTS.find(({ name }, index) => wanted === name || wanted === String(index + 1));
    if (found) return found;
    throw new InputError(`There is no experiment ${show(wanted)}. There are: ${NAMES}.`);
  });
  await runExperiments(names.length === 0 ? EXPERIMENTS : [...new Set(chosen)], flags);
}

export function addExperimentCommand(program: Command): void {
  program
    .command("experiment")
    .description("repeat the paper's evaluation, and write its results and a report")
    .argument("[names...]", `which to run, by name or number from 1: ${NAMES} (default: all)`)
    .option("--quick", "small sizes and one round, in about a minute")
    .option("--out <folder>", "where results.json and report.html go", "catalpa-experiment")
    .option("--rounds <n>", "runs of each measurement (default: 3)", parseRounds)
    .option("--rc <strategy>", "budgeted (default), eager, background or a module's path")
    .option("--roots <strategy>", "conservative (default), precise or a module's path")
    .option("--json", "print the results as one JSON object and nothing else")
    .action(experiment);
}
