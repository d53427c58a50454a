// A table with two indexes, and the turns of the calls that yield.

import { fileURLToPath } from "node:url";
import { formatMs } from "@catalpa/bench/internal";
import { type Contender, METRICS } from "@catalpa/cli/harness";
import { printLine } from "@catalpa/commands/internal";
import { type Comparison, field } from "./comparisons.js";

const WORK = fileURLToPath(new URL("table-work.js", import.meta.url));
const HAS_SQLITE = parseInt(process.versions.node) >= 24;
const { wallMs: TIME } = METRICS;
const LONGEST = field("longest turn", "longestMs", formatMs);

function working(name: string, work: string, contender: string, rows: number): Contender {
  return { name, command: [WORK, work, contender, String(rows)] };
}

export function tables(rows: number): Comparison[] {
  const compare = (work: string, title: string, peers: Comparison["peers"]): Comparison => ({
    name: "tables",
    title: `${title}, on ${rows} rows with two indexes`,
    catalpa: working("Catalpa", work, "index", rows),
    peers,
    metrics: [TIME],
    rounds: 3,
  });
  const sqlite = { ...working("SQLite in memory", "mix", "sqlite", rows), targets: { [TIME.name]: 0.7 } };
  return [
    compare("writes", "writes", [
      { ...working("a store for each index", "writes", "recipe", rows), targets: { [TIME.name]: 0.8 } },
    ]),
    {
      ...compare("mix", "lookups, writes, counts and ranges", HAS_SQLITE ? [sqlite] : []),
      prepare: () => void (HAS_SQLITE || printLine("SQLite is skipped: it takes Node 24 or later.")),
    },
  ];
}

export function turns(rows: number): Comparison[] {
  return ["fill", "buildIndex", "save", "load", "checkpoint", "readJson"].map((call) => ({
    name: "turns",
    title: `the event loop's turns during ${call}`,
    catalpa: working(`${rows} rows`, "turns", call, rows),
    peers: [{ ...working("a tenth", "turns", call, rows / 10), targets: { [LONGEST.name]: 2 } }],
    metrics: [LONGEST, TIME],
    rounds: 3,
  }));
}
