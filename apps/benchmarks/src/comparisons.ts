import { fileURLToPath } from "node:url";
import type { ReplayResult } from "@catalpa/bench";
import { formatCount, formatMs } from "@catalpa/bench/internal";
import {
  type Contender,
  type Job,
  METRICS,
  type Metric,
  type Sample,
  type Targets,
  contenderFor,
} from "@catalpa/cli/harness";
import type { Workload } from "@catalpa/workloads";
import { saveRecording } from "./traces.js";

export interface Peer extends Contender {
  readonly targets?: Targets;
}

export interface Comparison {
  readonly name: string;
  readonly title: string;
  readonly catalpa: Contender;
  readonly peers: readonly Peer[];
  readonly metrics: readonly Metric[];
  /** How often each contender runs, unless `--rounds` says otherwise. */
  readonly rounds: number;
  /** Writes the files that the contenders read, into the working folder. */
  readonly prepare?: () => void | Promise<void>;
}

const READERS = fileURLToPath(new URL("readers.js", import.meta.url));
export const GUESTS = fileURLToPath(new URL("../../../examples/c-guest/dist/", import.meta.url));
const ASSEMBLY_SCRIPT = fileURLToPath(new URL("assembly-script.wasm", import.meta.url));

const { processMs: TIME, peakRssBytes: RSS, peakHeapBytes: HEAP } = METRICS;
const { pauseP50: MEDIAN_PAUSE, pauseMax: WORST_PAUSE, taskP99: TASK_P99, taskMax: WORST_TASK } = METRICS;

export function field(name: string, key: string, format: (value: number) => string): Metric {
  return { name, read: (sample) => (sample as unknown as Record<string, number>)[key], format };
}

export function contender(
  name: string,
  collector: string,
  subject: string,
  size: number | undefined,
  more: Partial<Job> = {},
  nodeFlags: readonly string[] = [],
): Contender {
  return contenderFor(name, { collector, subject, size, ...more }, nodeFlags);
}

export function binaryTrees(depth: number): Comparison {
  return {
    name: "binary-trees",
    title: `binary-trees at depth ${depth}`,
    catalpa: contender("Catalpa", "catalpa", "binary-trees", depth),
    peers: [
      {
        ...contender("V8 objects", "v8", "binary-trees", depth),
        targets: { [TIME.name]: 0.5, [RSS.name]: 0.4, [MEDIAN_PAUSE.name]: 0.1, [WORST_PAUSE.name]: 0.4 },
      },
      contender("V8, 128 MiB semi-space", "v8", "binary-trees", depth, {}, [
        "--min-semi-space-size=128",
        "--max-semi-space-size=128",
      ]),
    ],
    metrics: [TIME, RSS, MEDIAN_PAUSE, WORST_PAUSE],
    rounds: 5,
  };
}

export function cGuest(depth: number): Comparison {
  const module = (name: string, path: string): Contender => contender(name, "catalpa", path, depth);
  return {
    name: "c-guest",
    title: `binary-trees in C at depth ${depth}`,
    catalpa: module("Catalpa", `${GUESTS}binary-trees.wasm`),
    peers: [
      { ...contender("V8 objects", "v8", "binary-trees", depth), targets: { [TIME.name]: 0.35 } },
      { ...module("AssemblyScript", ASSEMBLY_SCRIPT), targets: { [TIME.name]: 0.2 } },
      module("no spilling", `${GUESTS}binary-trees-by-hand.wasm`),
    ],
    metrics: [TIME, { ...METRICS.wallMs, name: "without start-up" }, RSS],
    rounds: 5,
  };
}

export function messageWindow(messages: number): Comparison {
  const catalpa = contender("Catalpa", "catalpa", "window", messages);
  return {
    name: "window",
    title: `window with ${messages} messages`,
    catalpa,
    peers: [
      {
        ...contender("Uint8Arrays", "v8", "window", messages),
        targets: { [TIME.name]: 1.3, [WORST_TASK.name]: 0.1, [RSS.name]: 0.7 },
      },
      { name: "Catalpa, one V8 helper", command: ["--v8-pool-size=1", ...catalpa.command] },
    ],
    metrics: [TIME, RSS, TASK_P99, WORST_TASK],
    rounds: 5,
  };
}

export function afterOtherWork(program: string, size: number): Comparison {
  const alone = contender("alone", "catalpa", program, size);
  const after = (name: string, earlierWork: string): Contender =>
    contender(name, "catalpa", program, size, { earlierWork });
  return {
    name: "earlier-work",
    title: `${program} at size ${size}, alone and after other work in the same process`,
    catalpa: alone,
    peers: [after("600 types", "types"), after("three other heaps", "heaps"), after("itself on another heap", "twin")],
    metrics: [METRICS.wallMs, METRICS.gcMs],
    rounds: 3,
  };
}

export function storeMemory(entries: number): Comparison {
  return {
    name: "store-memory",
    title: "the memory of a store with ten times the entries",
    catalpa: contender(`${entries} entries`, "catalpa", "fill", entries),
    peers: [{ ...contender("a tenth", "catalpa", "fill", entries / 10), targets: { [HEAP.name]: 10, [RSS.name]: 10 } }],
    metrics: [HEAP, RSS],
    rounds: 1,
  };
}

export function handles(count: number): Comparison {
  return {
    name: "handles",
    title: "the pauses that follow the making of many handles",
    catalpa: contender(`${count} handles`, "catalpa", "churn", count),
    peers: [contender("none", "catalpa", "churn", 0)],
    metrics: [MEDIAN_PAUSE],
    rounds: 9,
  };
}

export function background(depth: number): Comparison {
  const { pauseP99 } = METRICS;
  const targets = { [pauseP99.name]: 0.7, [TIME.name]: 1, [HEAP.name]: 1.15 };
  return {
    name: "background",
    title: `release in the background, on binary-trees at depth ${depth}`,
    catalpa: contender("background", "catalpa", "binary-trees", depth, { flags: { rc: "background" } }),
    peers: [{ ...contender("budgeted", "catalpa", "binary-trees", depth), targets }],
    metrics: [TIME, METRICS.gcMs, pauseP99, WORST_PAUSE, HEAP],
    rounds: 5,
  };
}

export function readers(entries: number): Comparison {
  const ready = { ...METRICS.wallMs, name: "until ready" };
  const lookups = field("800,000 lookups", "lookupsMs", formatMs);
  return {
    name: "readers",
    title: `four workers that read ${entries} entries`,
    catalpa: { name: "one shared store", command: [READERS, "catalpa", String(entries)] },
    peers: [
      {
        name: "a Map each",
        command: [READERS, "map", String(entries)],
        targets: { [ready.name]: 0.05, [RSS.name]: 0.4 },
      },
    ],
    metrics: [ready, RSS, lookups],
    rounds: 3,
  };
}

export function replay(workload: Workload, size: number): Comparison {
  const totalMs = (sample: Sample): number => sample.wallMs + (sample as Sample & ReplayResult).parseMs;
  const rate = (sample: Sample): number => ((sample as Sample & ReplayResult).events / totalMs(sample)) * 1000;
  const playing = (name: string, path: string): Contender => contender(name, "catalpa", path, undefined);
  return {
    name: "replay",
    title: `replaying a recording of ${workload.name} at size ${size}`,
    catalpa: playing("ten times over", "long.jsonl"),
    peers: [playing("once", "short.jsonl")],
    metrics: [
      { name: "time with parsing", read: totalMs, format: formatMs },
      { name: "events a second", read: rate, format: formatCount },
      HEAP,
      RSS,
    ],
    rounds: 3,
    prepare(): void {
      saveRecording("short.jsonl", workload, size, 1);
      saveRecording("long.jsonl", workload, size, 10);
    },
  };
}
