#!/usr/bin/env node
import { createProgram, exitWith } from "@catalpa/commands";
import { showBytes } from "@catalpa/pages/checks";
import { version } from "../package.json";
import { createEpsilonHeap } from "./heap.js";

const program = createProgram(
  {
    name: "catalpa-epsilon",
    description: "The baseline for Catalpa: bump allocation, and no collector",
    version,
    examples: ["run binary-trees --size 18", "run edit --record edit.jsonl.gz", "replay edit.jsonl.gz --json"],
  },
  {
    name: "epsilon",
    flags: ["maxHeap"],
    defaultMaxHeap: "4GiB",
    createHeap: ({ maxHeap }) => createEpsilonHeap({ maxHeapBytes: maxHeap }),
    describe: ({ settings }) => `epsilon, up to ${showBytes(settings.maxHeapBytes)}`,
  },
);

await exitWith(program.name(), () => program.parseAsync());
