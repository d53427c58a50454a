// The flags of the commands that write a module with the collector in it.

import type { HeapFlags } from "@catalpa/commands";
import { parseCount, takeHeapFlags } from "@catalpa/commands/internal";
import type { LinkOptions } from "@catalpa/wasm/link";
import type { Command } from "commander";
import { catalpa, heapOptions } from "./collector.js";

export interface LinkFlags extends Pick<HeapFlags, "nursery" | "pacing" | "slice" | "page" | "maxHeap" | "stress"> {
  readonly malloc?: number;
}

export function addLinkFlags(command: Command): Command {
  const stress = command.createOption(
    "--stress [n]",
    "collect every n allocations (default: 1), and poison what is freed or moved",
  );
  for (const option of takeHeapFlags(catalpa.defaultMaxHeap, ["nursery", "pacing", "slice", "page", "maxHeap"]))
    command.addOption(option);
  return command.addOption(stress.preset("1").argParser(parseCount));
}

/** A `--stress` with no number would take the file after it for one. */
export function withStressCount(words: readonly string[]): string[] {
  if (!["link", "compile"].includes(words[0])) return [...words];
  return words.map((word, i) => (word === "--stress" && !/^-?[\d,_.]+$/.test(words[i + 1]) ? "--stress=1" : word));
}

export function linkOptions(flags: LinkFlags): LinkOptions {
  const { nurseryBytes, pacing, sliceBytes, pageBytes, maxHeapBytes, stress } = heapOptions(flags);
  return { heap: { nurseryBytes, pacing, sliceBytes, pageBytes, maxHeapBytes, stress }, mallocBytes: flags.malloc };
}
