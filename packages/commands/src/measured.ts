// What every command that measures one run has in common.

import type { MeterOptions, Result } from "@catalpa/bench";
import { formatResult } from "@catalpa/bench/internal";
import { peakRssBytes } from "@catalpa/bench/node";
import { checkArgument } from "@catalpa/pages/internal";
import type { Command } from "commander";
import { type ArtifactFlags, Artifacts, addArtifactFlags } from "./artifacts.js";
import type { Collector, CommandHeap } from "./collector.js";
import { type HeapFlags, addHeapFlags, idleFlags } from "./flags.js";
import { asText, printLine, printRemark } from "./output.js";

export interface MeasureFlags extends HeapFlags, ArtifactFlags {
  readonly json?: boolean;
}

/** Gives a command of your own the heap's flags, `--json`, `--report` and `--timeline`. */
export function addMeasureFlags<Heap extends CommandHeap>(command: Command, collector: Collector<Heap>): Command {
  checkArgument("addMeasureFlags", "a command of commander's", command, "addOption");
  checkArgument("addMeasureFlags", "a collector", collector, "describe");
  addArtifactFlags(command).option("--json", "print one JSON object and nothing else");
  return addHeapFlags(command, collector).hook("preAction", () => {
    const idle = idleFlags(command.opts(), collector.flags);
    if (idle.length > 0)
      printRemark(command.parent?.name() ?? "", `${collector.name} has no use for ${idle.join(", ")}.`);
  });
}

/** Calls `play` with the options for its meter, writes the files that the flags ask for, and returns the summary. */
export async function measureAndDescribe<Heap extends CommandHeap>(
  collector: Collector<Heap>,
  heap: Heap,
  title: string,
  flags: MeasureFlags,
  play: (options: Omit<MeterOptions, "workload">) => Result | Promise<Result>,
): Promise<string> {
  const settings = collector.describe(heap);
  using artifacts = new Artifacts();
  await artifacts.open(title, settings, heap, flags);
  const result = await play({ collector: collector.name, peakRssBytes, observers: artifacts.observers });
  artifacts.commit(result);
  if (flags.json) return JSON.stringify({ ...result, settings: heap.settings });
  return `${asText(`${title}: ${settings}`)}\n${formatResult(result)}`;
}

/** Calls `play` with the options for its meter, and then writes the result wherever the flags say. */
export async function measureAndPrint<Heap extends CommandHeap>(
  collector: Collector<Heap>,
  heap: Heap,
  title: string,
  flags: MeasureFlags,
  play: (options: Omit<MeterOptions, "workload">) => Result | Promise<Result>,
): Promise<void> {
  checkArgument("measureAndPrint", "a collector", collector, "describe");
  printLine(await measureAndDescribe(collector, heap, title, flags, play));
}
