import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { Lab, printFigures, sideBySide } from "@catalpa/cli/harness";
import { exitWith } from "@catalpa/commands";
import { parseRounds, printLine } from "@catalpa/commands/internal";
import { Argument, Command } from "commander";
import { comparisons } from "./plan.js";

/** Released names, which scripts may use. */
const ALIASES: Readonly<Record<string, string>> = { company: "earlier-work" };

async function run(given: string[], flags: { rounds?: number; quick: boolean }): Promise<void> {
  const names = given.map((name) => ALIASES[name] ?? name);
  printLine(`Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}`);
  const planned = comparisons(flags.quick);
  const missing = names.find((wanted) => !planned.some(({ name }) => name === wanted));
  if (missing) printLine(`${missing} has no quick form: leave --quick out to run it.`);
  for (const comparison of planned) {
    if (names.length > 0 && !names.includes(comparison.name)) continue;
    const { name, title, catalpa, peers, metrics } = comparison;
    const rounds = flags.rounds ?? comparison.rounds;
    printLine(`\n${title}: ${rounds === 1 ? "one run" : `medians of ${rounds} runs`}`);
    await comparison.prepare?.();
    const [own, ...others] = await new Lab(flags.quick, rounds).measure(name, [catalpa, ...peers]);
    const judged = others.map((outcome, i) => ({ ...outcome, targets: peers[i].targets }));
    printFigures(sideBySide([own, ...judged], metrics));
  }
}

const NAMES = [...new Set(comparisons(false).map(({ name }) => name))];

const program = new Command("npm run bench --")
  .description("Compares Catalpa with its peers. Each run is a whole process of its own.")
  .addArgument(
    new Argument("[names...]", "comparisons to run (default: all)").choices([...NAMES, ...Object.keys(ALIASES)]),
  )
  .option("--rounds <n>", "runs of each contender (default: 1 to 9, by the comparison)", parseRounds)
  .option("--quick", "small sizes, to see that the benchmarks run", false)
  .action(run);

const folder = mkdtempSync(join(tmpdir(), "catalpa-bench-"));
process.chdir(folder);
await exitWith("bench", () => program.parseAsync());
process.chdir(tmpdir());
rmSync(folder, { recursive: true });
