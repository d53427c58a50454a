import { cpus } from "node:os";
import { Argument, Command, InvalidArgumentError } from "commander";
import { compare } from "./compare.js";
import { comparisons } from "./comparisons.js";

function parseRounds(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number of 1 or more.");
}

new Command("npm run bench --")
  .description("Compares Catalpa with its peers. Each run is a whole process of its own.")
  .addArgument(
    new Argument("[names...]", "comparisons to run (default: all)").choices(comparisons(true).map(({ name }) => name)),
  )
  .option("--rounds <n>", "runs of each contender (default: 1 to 9, by the comparison)", parseRounds)
  .option("--quick", "small sizes, to see that the benchmarks run", false)
  .action((names: string[], { rounds, quick }: { rounds?: number; quick: boolean }) => {
    console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}`);
    for (const comparison of comparisons(quick)) {
      if (names.length > 0 && !names.includes(comparison.name)) continue;
      console.log(`\n${comparison.title}: medians of ${rounds ?? comparison.rounds} runs`);
      console.log(compare(comparison, rounds ?? comparison.rounds));
    }
  })
  .parse();
