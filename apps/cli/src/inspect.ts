import { InputError } from "@catalpa/bench";
import { formatBytes, formatCount, stringifyDeep } from "@catalpa/bench/internal";
import { describeFileError } from "@catalpa/bench/internal/node";
import { asText, formatTable, printLine, printRemark } from "@catalpa/commands/internal";
import { type Cell, FileError, LayoutError, type MemberTypes, type Store, type Type, createHeap } from "@catalpa/gc";
import { type FileSummary, inspectFile, load } from "@catalpa/gc/node";
import type { Command } from "commander";

const SHOWN_CHECKPOINTS = 20;
const LINES_PER_WRITE = 256;

function formatEntries(entries: number): string {
  return `${formatCount(entries)} ${entries === 1 ? "entry" : "entries"}`;
}

function formatTypes({ holds, types }: Pick<FileSummary, "holds" | "types">): string {
  return `${holds}(${Object.values(types).join(", ")})`;
}

function formatSummary(summary: FileSummary): string {
  const { holds, members, namedTypes, entries, bytes, checkpoints, tornBytes } = summary;
  const rows = checkpoints.map(({ bytes, entries }, i) => [
    i === 0 ? "whole save" : `${i}`,
    formatBytes(bytes),
    formatCount(entries),
  ]);
  if (rows.length > SHOWN_CHECKPOINTS) rows.splice(1, rows.length - SHOWN_CHECKPOINTS, ["…", "", ""]);
  if (tornBytes > 0) rows.push(["torn, and dropped", formatBytes(tornBytes), ""]);
  const size = holds === "cell" || members ? "" : `${formatEntries(entries)} in `;
  const described = Object.entries(members ?? {}).map(
    ([name, one]) => `${name}: ${formatTypes(one)}${one.holds === "cell" ? "" : `, ${formatEntries(one.entries)}`}`,
  );
  const lines = [...(members ? described : [formatTypes(summary)]), ...namedTypes, `${size}${formatBytes(bytes)}`];
  return `${lines.map((line) => `  ${asText(line)}`).join("\n")}\n\n${formatTable([["Checkpoint", "size", "entries"], ...rows])}`;
}

/** What JSON has no form for gets the nearest one, and never `{}` or `null`. */
function toJson(value: unknown): unknown {
  if (typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value))) return String(value);
  if (value instanceof Uint8Array) return Buffer.from(value).toString("base64");
  return value instanceof Map || value instanceof Set ? [...value] : value;
}

function stringify(entry: object): string {
  try {
    return JSON.stringify(entry, (_key, value) => toJson(value));
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return [...stringifyDeep(entry, toJson)].join("");
  }
}

/** `JSON.stringify` leaves some characters as they are that a terminal would obey. */
function lineOf(entry: object): string {
  const escape = (text: string): string =>
    text.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
  return stringify(entry).replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, escape);
}

async function printEntries(path: string, summary: FileSummary): Promise<void> {
  const options = {
    onTornCheckpoint: () => printRemark("catalpa", `${path} ends in a torn checkpoint, which is left out.`),
  };
  const { key, value } = summary.declareTypes();
  const members = Object.entries(summary.members ?? {}).map(([name, one]) => {
    const types = one.declareTypes();
    return [name, types.key ? [types.key, types.value] : types.value] as const;
  });
  const heap = createHeap();
  const loaded: [string | undefined, unknown][] = summary.members
    ? Object.entries(await load(path, heap, Object.fromEntries(members) as MemberTypes, options))
    : [[undefined, await (key ? load(path, heap, key, value, options) : load(path, heap, value, options))]];
  const lines: string[] = [];
  for (const [member, owner] of loaded as [string | undefined, Cell<Type> | Store<Type, Type>][]) {
    if ("toPlain" in owner) lines.push(lineOf({ member, value: owner.toPlain() }));
    for (const [key, value] of "toPlain" in owner ? [] : owner) {
      if (lines.push(lineOf({ member, key, value })) >= LINES_PER_WRITE) printLine(lines.splice(0).join("\n"));
    }
  }
  if (lines.length > 0) printLine(lines.join("\n"));
}

async function inspect(path: string, { entries, json }: { entries?: boolean; json?: boolean }): Promise<void> {
  try {
    const summary = await inspectFile(path);
    if (entries) await printEntries(path, summary);
    else printLine(json ? lineOf(summary) : `${asText(path)}\n${formatSummary(summary)}`);
  } catch (error) {
    if (error instanceof FileError || error instanceof LayoutError)
      throw new InputError(`${path}: ${error.message.replace(/^".*?": /, "")}`);
    if (!(error instanceof Error && "syscall" in error)) throw error;
    throw new InputError(`${path}: ${describeFileError(error as NodeJS.ErrnoException)}`);
  }
}

export function addInspectCommand(program: Command): void {
  program
    .command("inspect")
    .description("describe the stores and cells in a file: their types, size and checkpoints")
    .argument("<file>", "a file that save or a checkpoint has written")
    .addOption(
      program.createOption("--entries", "print its entries instead, as one JSON object on each line").conflicts("json"),
    )
    .option("--json", "print one JSON object and nothing else")
    .action(inspect);
}
