import type { HeapOptions, HeapSettings } from "@catalpa/gc";
import { show, showBytes } from "@catalpa/pages";
import { type Command, InvalidArgumentError } from "commander";

export interface HeapFlags {
  readonly nursery?: number;
  readonly page?: number;
  readonly maxHeap?: number;
  readonly rc?: string;
  readonly roots?: string;
  readonly engine?: string;
  readonly verify?: boolean;
  readonly stress?: number;
}

const FLAG_OF_OPTION: Readonly<Record<string, string>> = {
  nurseryBytes: "--nursery",
  pageBytes: "--page",
  maxHeapBytes: "--max-heap",
};

/** The flag that sets the library's option of this name. */
export function flagOf(option: string): string {
  return FLAG_OF_OPTION[option] ?? `--${option}`;
}

/** Reads `8MiB`, `512k`, `8mb`, `1.5 GB` or `8388608`. Every unit is a power of 1,024. */
export function parseBytes(text: string): number {
  const match = /^\s*(\d+(?:\.\d+)?)\s*(?:([kmg])(?:i?b)?|b)?\s*$/i.exec(text);
  if (!match) throw new InvalidArgumentError(`Give a size such as 8MiB, 512k or 8388608, not ${show(text)}.`);
  const [, amount, unit] = match;
  return unit ? Math.round(Number(amount) * 1024 ** (1 + "kmg".indexOf(unit.toLowerCase()))) : Number(amount);
}

export function parseCount(text: string): number {
  if (/^\s*\d+([,_]\d{3})*\s*$/.test(text)) return Number(text.replace(/[,_]/g, ""));
  throw new InvalidArgumentError(`Give a whole number of 0 or more, not ${show(text)}.`);
}

/** The library checks the values, so that each range is stated once. */
export function addHeapFlags(command: Command): Command {
  return command
    .optionsGroup("Heap options:")
    .option("--nursery <size>", "allocation between collections, from 64KiB (default: 8MiB)", parseBytes)
    .option("--page <size>", "a power of two from 2KiB to 64KiB (default: 8KiB)", parseBytes)
    .option("--max-heap <size>", "from 256KiB to 4GiB (default: 1GiB)", parseBytes)
    .option("--rc <strategy>", "budgeted (default) or eager")
    .option("--roots <strategy>", "conservative (default) or precise")
    .option("--engine <engine>", "wasm (default) or ts")
    .option("--verify", "check the whole heap at every collection")
    .option("--stress <n>", "collect every n allocations, and poison what is freed or moved", parseCount);
}

export function heapOptions({ nursery, page, maxHeap, rc, roots, engine, verify, stress }: HeapFlags): HeapOptions {
  const sizes = { nurseryBytes: nursery, pageBytes: page, maxHeapBytes: maxHeap };
  return { ...sizes, rc, roots, engine, verify, stress } as HeapOptions;
}

export function describeSettings(settings: HeapSettings): string {
  return [
    `${settings.engine} engine`,
    `${showBytes(settings.nurseryBytes)} nursery`,
    `${showBytes(settings.pageBytes)} pages`,
    `${settings.rc} release`,
    `${settings.roots} roots`,
    ...(settings.verify ? ["verified"] : []),
    ...(settings.stress > 0 ? [`stress ${settings.stress}`] : []),
  ].join(", ");
}
