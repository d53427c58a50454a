import { createReadStream } from "node:fs";
import { InputError } from "@catalpa/bench";
import { formatBytes, formatCount } from "@catalpa/bench/internal";
import { describeFileError } from "@catalpa/bench/internal/node";
import { asText, formatTable, printLine, printRemark } from "@catalpa/commands/internal";
import { FileError, LayoutError, createHeap } from "@catalpa/gc";
import { load } from "@catalpa/gc/node";
import { type Survey, declareTypes, printTypes, surveyFile } from "@catalpa/values/internal";
import type { Command } from "commander";

const SHOWN_CHECKPOINTS = 20;
const LINES_PER_WRITE = 256;

function summaryOf(survey: Survey): object {
  const { holds, bytes, checkpoints, tornBytes } = survey;
  const { roots, named } = printTypes(survey);
  const types = holds === "cell" ? { value: roots[0] } : { key: roots[0], value: roots[1] };
  return { holds, types, namedTypes: named, entries: checkpoints.at(-1)?.entries, bytes, checkpoints, tornBytes };
}

function formatSurvey(survey: Survey): string {
  const { holds, bytes, checkpoints, tornBytes } = survey;
  const { roots, named } = printTypes(survey);
  const rows = checkpoints.map(({ bytes, entries }, i) => [
    i === 0 ? "whole save" : `${i}`,
    formatBytes(bytes),
    formatCount(entries),
  ]);
  if (rows.length > SHOWN_CHECKPOINTS) rows.splice(1, rows.length - SHOWN_CHECKPOINTS, ["…", "", ""]);
  if (tornBytes > 0) rows.push(["torn, and dropped", formatBytes(tornBytes), ""]);
  const size = holds === "cell" ? "" : `${formatCount(checkpoints.at(-1)?.entries ?? 0)} entries in `;
  const lines = [`${holds}(${roots.join(", ")})`, ...named, `${size}${formatBytes(bytes)}`];
  return `${lines.map((line) => `  ${asText(line)}`).join("\n")}\n\n${formatTable([["Checkpoint", "size", "entries"], ...rows])}`;
}

/** What JSON has no form for gets the nearest one, and never `{}` or `null`. */
function toJson(_key: string, value: unknown): unknown {
  if (typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value))) return String(value);
  if (value instanceof Uint8Array) return Buffer.from(value).toString("base64");
  return value instanceof Map || value instanceof Set ? [...value] : value;
}

/** Values nest to any depth, and `JSON.stringify` only as deep as the call stack. */
function stringifyDeep(root: unknown): string {
  const out: string[] = [];
  const left: (string | { readonly value: unknown })[] = [{ value: root }];
  for (let next = left.pop(); next !== undefined; next = left.pop()) {
    const value = typeof next === "string" ? undefined : toJson("", next.value);
    if (typeof next === "string") out.push(next);
    else if (typeof value !== "object" || value === null || value instanceof Date)
      out.push(JSON.stringify(value) ?? "null");
    else {
      const isArray = Array.isArray(value);
      const members = Object.entries(value).filter(([, member]) => isArray || member !== undefined);
      out.push(isArray ? "[" : "{");
      left.push(isArray ? "]" : "}");
      for (let i = members.length - 1; i >= 0; i--)
        left.push({ value: members[i][1] }, `${i > 0 ? "," : ""}${isArray ? "" : `${JSON.stringify(members[i][0])}:`}`);
    }
  }
  return out.join("");
}

function stringify(entry: object): string {
  try {
    return JSON.stringify(entry, toJson);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return stringifyDeep(entry);
  }
}

/** `JSON.stringify` leaves some characters as they are that a terminal would obey. */
function lineOf(entry: object): string {
  const escape = (text: string): string =>
    text.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
  return stringify(entry).replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, escape);
}

async function printEntries(path: string, survey: Survey): Promise<void> {
  const [first, second] = declareTypes(survey);
  const options = {
    onTornCheckpoint: () => printRemark("catalpa", `${path} ends in a torn checkpoint, which is left out.`),
  };
  if (!second) return printLine(lineOf({ value: (await load(path, createHeap(), first, options)).toPlain() }));
  const lines: string[] = [];
  for (const [key, value] of await load(path, createHeap(), first, second, options)) {
    if (lines.push(lineOf({ key, value })) === LINES_PER_WRITE) printLine(lines.splice(0).join("\n"));
  }
  if (lines.length > 0) printLine(lines.join("\n"));
}

async function inspect(path: string, { entries, json }: { entries?: boolean; json?: boolean }): Promise<void> {
  try {
    const survey = await surveyFile(createReadStream(path)[Symbol.asyncIterator]());
    if (entries) await printEntries(path, survey);
    else printLine(json ? lineOf(summaryOf(survey)) : `${asText(path)}\n${formatSurvey(survey)}`);
  } catch (error) {
    if (error instanceof FileError || error instanceof LayoutError) throw new InputError(`${path}: ${error.message}`);
    if (!(error instanceof Error && "syscall" in error)) throw error;
    throw new InputError(`${path}: ${describeFileError(error as NodeJS.ErrnoException)}`);
  }
}

export function addInspectCommand(program: Command): void {
  program
    .command("inspect")
    .description("describe a saved store or cell: its types, size and checkpoints")
    .argument("<file>", "a file that save or a checkpoint has written")
    .addOption(
      program.createOption("--entries", "print its entries instead, as one JSON object on each line").conflicts("json"),
    )
    .option("--json", "print one JSON object and nothing else")
    .action(inspect);
}
