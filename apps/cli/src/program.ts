import { createProgram, exitWith } from "@catalpa/commands";
import { version } from "../package.json";
import { catalpa } from "./collector.js";
import { addCompareCommand } from "./compare.js";
import { addConformCommand } from "./conform.js";
import { addExperimentCommand } from "./experiment.js";
import { addGuestCommands } from "./guests.js";
import { addInspectCommand } from "./inspect.js";
import { withStressCount } from "./link-flags.js";
import { loadStrategies, rethrowWithPlace } from "./strategies.js";
import { addSummarizeCommand } from "./summarize.js";

const examples = [
  "run binary-trees --size 18",
  "run store --nursery 1MiB --timeline store.json",
  "run json --input package.json --json",
  "run edit --size 20000 --record edit.jsonl.gz",
  "replay edit.jsonl.gz --rc eager --verify",
  "summarize edit.jsonl.gz",
  "compare binary-trees --rounds 5",
  "compare forest --rc budgeted,eager,./mine.mjs --report strategies.html",
  "conform --rc ./mine.mjs",
  "run raytracer --output picture.png --report report.html",
  "inspect orders.catalpa --entries",
  "exec main.ts -- its arguments",
  "compile main.ts main.wasm --standalone",
  "prepare linked.wasm guest.wasm",
  "exec guest.wasm --size 18",
  "link guest.wasm standalone.wasm --max-heap 256MiB",
  "experiment --quick",
];

/** Runs the command that the process was given. */
export async function runProgram(): Promise<void> {
  const program = createProgram(
    { name: "catalpa", description: "A garbage collector for immutable, acyclic data", version, examples },
    catalpa,
  );
  addCompareCommand(program);
  addConformCommand(program);
  addSummarizeCommand(program);
  addInspectCommand(program);
  addGuestCommands(program);
  addExperimentCommand(program);
  // `compare` takes lists of strategies, and loads them itself.
  program.hook("preAction", (_, command) =>
    command.name() === "compare" ? undefined : loadStrategies(command.opts()),
  );

  const words = withStressCount(process.argv.slice(2));
  await exitWith(program.name(), () => program.parseAsync(words, { from: "user" }).catch(rethrowWithPlace));
}
