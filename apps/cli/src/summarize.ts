import { type Tally, type TraceSummary, summarizeTrace } from "@catalpa/bench";
import { formatBytes, formatCount, formatPercent } from "@catalpa/bench/internal";
import { openTrace } from "@catalpa/bench/node";
import { asText, formatTable, printLine, withProgress } from "@catalpa/commands/internal";
import { showBytes } from "@catalpa/pages/checks";
import type { Command } from "commander";

const SHOWN_TYPES = 20;
const SHOWN_NAME_UNITS = 60;

function formatSummary(summary: TraceSummary): string {
  const { events, tasks, checks, allocatedObjects, allocatedBytes, liveObjects, liveBytes } = summary;
  const table = (heading: string, rows: readonly (readonly [string, Tally])[]): string =>
    formatTable([
      [heading, "objects", "bytes", "share"],
      ...rows.map(([name, { objects, bytes }]) => [
        name,
        formatCount(objects),
        formatBytes(bytes),
        formatPercent(bytes / allocatedBytes || 0),
      ]),
    ]);

  const types = summary.types.toSorted((a, b) => b.bytes - a.bytes);
  const typeRows = types.slice(0, SHOWN_TYPES).map((type): [string, Tally] => {
    const name = type.name.length > SHOWN_NAME_UNITS ? `${type.name.slice(0, SHOWN_NAME_UNITS)}…` : type.name;
    return [`${name} (${type.refs} refs, ${type.words} words)`, type];
  });
  const rest = types.slice(SHOWN_TYPES);
  const sum = (key: keyof Tally): number => rest.reduce((total, type) => total + type[key], 0);
  if (rest.length > 0) typeRows.push([`${rest.length} more`, { objects: sum("objects"), bytes: sum("bytes") }]);

  return [
    formatTable([
      ["events", formatCount(events)],
      ["tasks", formatCount(tasks)],
      ["checks", formatCount(checks)],
      ["types", formatCount(types.length)],
      ["objects", formatCount(allocatedObjects)],
      ["allocated", formatBytes(allocatedBytes)],
      ["peak live", formatBytes(summary.peakLiveBytes)],
    ]),
    table("Type", typeRows),
    table(
      "Size",
      summary.sizes.map((size) => [`${size.slotBytes} bytes`, size]),
    ),
    table("Lifetime, in bytes allocated", [
      ...summary.lifetimes.map(
        (tally) => [tally.belowBytes ? `under ${showBytes(tally.belowBytes)}` : "longer", tally] as const,
      ),
      ["alive at the end", { objects: liveObjects, bytes: liveBytes }],
    ]),
  ].join("\n\n");
}

export function addSummarizeCommand(program: Command): void {
  program
    .command("summarize")
    .description("describe a trace: its types, sizes, lifetimes and peak live data")
    .argument("<trace>", "a file, gzipped or not, or - for standard input")
    .option("--json", "print one JSON object and nothing else")
    .action(async (path: string, { json }: { json?: boolean }) => {
      const summary = await withProgress("reading", ({ show }) => summarizeTrace(openTrace(path, show)));
      printLine(json ? JSON.stringify(summary) : `${asText(openTrace(path).name)}\n${formatSummary(summary)}`);
    });
}
