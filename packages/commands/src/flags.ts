import { show } from "@catalpa/pages/checks";
import { type Command, InvalidArgumentError, Option } from "commander";

export interface HeapFlags {
  readonly nursery?: number;
  readonly pacing?: string;
  readonly slice?: number;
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
  sliceBytes: "--slice",
  pageBytes: "--page",
  maxHeapBytes: "--max-heap",
  mallocBytes: "--malloc",
  // No flag sets this one.
  budgetBytes: "The RC strategy's budget",
};

/** The flag that sets the library's option of this name. */
export function flagOf(option: string): string {
  return FLAG_OF_OPTION[option] ?? `--${option}`;
}

/** Reads `8MiB`, `512k`, `8mb`, `1.5 GB` or `8388608`. Every unit is a power of 1,024. */
export function parseBytes(text: string): number {
  const match = /^\s*(\d{1,30}(?:\.\d+)?)\s*(?:([kmg])(?:i?b)?|b)?\s*$/i.exec(text);
  if (!match) throw new InvalidArgumentError(`Give a size such as 8MiB, 512k or 8388608, not ${show(text)}.`);
  const [, amount, unit] = match;
  return unit ? Math.round(Number(amount) * 1024 ** (1 + "kmg".indexOf(unit.toLowerCase()))) : Number(amount);
}

export function parseCount(text: string): number {
  if (/^\s*\d{1,30}([,_]\d{3}){0,10}\s*$/.test(text)) return Number(text.replace(/[,_]/g, ""));
  throw new InvalidArgumentError(`Give a whole number of 0 or more, not ${show(text)}.`);
}

export function parseRounds(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError(`Give a whole number of 1 or more, not ${show(text)}.`);
}

/** The library checks the values, so that each range is stated once. */
function heapOptions(defaultMaxHeap: string): Option[] {
  return [
    new Option(
      "--nursery <size>",
      "allocation between collections, from 64KiB (default: follows their cost, up to 8MiB)",
    ).argParser(parseBytes),
    new Option("--pacing <pacing>", "sliced (default), or none to do each collection in one pause"),
    new Option("--slice <size>", "how many bytes of objects one slice traces or frees (default: 64KiB)").argParser(
      parseBytes,
    ),
    new Option("--page <size>", "a power of two from 2KiB to 64KiB (default: 8KiB)").argParser(parseBytes),
    new Option("--max-heap <size>", `from 256KiB to 4GiB (default: ${defaultMaxHeap})`).argParser(parseBytes),
    new Option("--rc <strategy>", "budgeted (default), eager, background or a module's path"),
    new Option("--roots <strategy>", "conservative (default), precise or a module's path"),
    new Option("--engine <engine>", "wasm (default) or ts"),
    new Option("--verify", "check the whole heap at every collection"),
    new Option("--stress <n>", "collect every n allocations, and poison what is freed or moved").argParser(parseCount),
  ];
}

/** Some of the heap's flags, for a command that can use no others. */
export function takeHeapFlags(defaultMaxHeap: string, names: readonly (keyof HeapFlags)[]): Option[] {
  return heapOptions(defaultMaxHeap).filter((option) => !isIdle(option, names));
}

function isIdle(option: Option, useful: readonly string[] | undefined): boolean {
  return useful?.includes(option.attributeName()) === false;
}

/** Every collector takes every flag, so that one script can drive them all. The help shows those that it uses. */
export function addHeapFlags(
  command: Command,
  collector: { defaultMaxHeap: string; flags?: readonly string[] },
): Command {
  command.optionsGroup("Heap options:");
  for (const option of heapOptions(collector.defaultMaxHeap))
    command.addOption(option.hideHelp(isIdle(option, collector.flags)));
  return command;
}

/** The heap flags that were given, and are not among the `useful`. */
export function idleFlags(given: object, useful: readonly string[] | undefined): string[] {
  return heapOptions("").flatMap((option) =>
    option.attributeName() in given && isIdle(option, useful) ? [`--${option.name()}`] : [],
  );
}
