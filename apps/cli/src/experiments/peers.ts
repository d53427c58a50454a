import { formatBytes, formatMs } from "@catalpa/bench/internal";
import { MiB } from "@catalpa/pages/checks";
import type { Row, Table } from "@catalpa/report";
import {
  type Contender,
  JavaProgram,
  type Job,
  type LabSample,
  type Runs,
  contenderFor,
  failureNotes,
  figure,
  formatRatio,
  formatUs,
  ratioOf,
  rowsOf,
  verdict,
} from "../harness/index.js";
import { type Experiment, PACINGS, PACING_NOTE } from "./experiment.js";
import { PAPER_PEERS } from "./paper.js";

const DEPTHS = { full: 21, quick: 13 };
const CAP_PER_LIVE_BYTE = 1.5;

interface Peer {
  readonly name: string;
  /** The size of a tree's node there. */
  readonly nodeBytes: number;
  contender(name: string, capBytes: number | undefined): Contender;
}

/** ZGC does without compressed references. */
const JVM_COLLECTORS = [
  { name: "ZGC", flag: "-XX:+UseZGC", nodeBytes: 32 },
  { name: "Shenandoah", flag: "-XX:+UseShenandoahGC", nodeBytes: 24 },
  { name: "G1", flag: "-XX:+UseG1GC", nodeBytes: 24 },
  { name: "Parallel", flag: "-XX:+UseParallelGC", nodeBytes: 24 },
];

function peersAt(depth: number, java: JavaProgram): Peer[] {
  const job: Job = { collector: "catalpa", subject: "binary-trees", size: depth };
  const inMiB = (bytes: number): number => Math.ceil(bytes / MiB);
  const jvms = JVM_COLLECTORS.map(({ flag, ...peer }): Peer => ({
    ...peer,
    contender: (name, cap) => java.contender(name, cap ? [flag, `-Xmx${inMiB(cap)}m`] : [flag], depth),
  }));
  return [
    ...PACINGS.map(({ suffix, flags }): Peer => ({
      name: `Catalpa${suffix}`,
      nodeBytes: 12,
      contender: (name, maxHeap) => contenderFor(name, { ...job, flags: { ...flags, maxHeap } }),
    })),
    {
      name: "Catalpa, background",
      nodeBytes: 12,
      contender: (name, maxHeap) => contenderFor(name, { ...job, flags: { maxHeap, rc: "background" } }),
    },
    {
      name: "V8",
      nodeBytes: 40,
      contender: (name, cap) =>
        contenderFor(name, { ...job, collector: "v8" }, cap ? [`--max-old-space-size=${inMiB(cap)}`] : []),
    },
    ...(java.problem ? [] : jvms),
  ];
}

/** Whole processes, round by round. */
function targetsOf(outcomes: readonly Runs[]): Table {
  const named = (name: string): Runs | undefined => outcomes.find((runs) => runs.name === name);
  const time = (run: LabSample): number => run.processMs;
  const jvms = JVM_COLLECTORS.flatMap(({ name }) => named(name) ?? []).filter(({ failure }) => !failure);
  const [fastest] = jvms.toSorted((a, b) => figure(a, time, formatMs).middle - figure(b, time, formatMs).middle);
  const row = (
    what: string,
    ours: string,
    peer: Runs | undefined,
    target: number,
    read = time,
    format = formatMs,
  ): Row[] => {
    if (!peer) return [];
    const [a, b] = [named(ours) as Runs, peer].map((runs) => figure(runs, read, format));
    const ratio = ratioOf(a, b);
    return rowsOf(`${what}: ${ours} ÷ ${peer.name}`, [a, b, ratio, verdict(ratio, target)]);
  };
  return {
    columns: ["Whole process", "Ours", "Theirs", "Ratio", "Target"],
    rows: [
      ...row("Time", "Catalpa", named("V8"), 0.4),
      ...row("Peak RSS", "Catalpa", named("V8"), 0.2, (run) => run.peakRssBytes, formatBytes),
      ...row("Worst pause", "Catalpa", named("V8"), 0.1, (run) => run.pauseUs.max, formatUs),
      ...row("Time", "Catalpa", fastest, 1.5),
      ...row("Time", "Catalpa, capped", named("Catalpa"), 1.05),
    ],
  };
}

export const peers: Experiment = {
  name: "peers",
  title: "Against V8 and the JVM",
  async run(lab) {
    const depth = lab.quick ? DEPTHS.quick : DEPTHS.full;
    const liveBytesOf = ({ nodeBytes }: Peer): number => nodeBytes * 2 ** (depth + 2);
    using java = new JavaProgram();
    const all = peersAt(depth, java);
    const outcomes = await lab.measure("binary-trees", [
      ...all.map((peer) => peer.contender(peer.name, undefined)),
      ...all.map((peer) => peer.contender(`${peer.name}, capped`, liveBytesOf(peer) * CAP_PER_LIVE_BYTE)),
    ]);

    const tables = ["Unlimited", `Capped at ${CAP_PER_LIVE_BYTE} × live`].map((heading, half) => {
      const own = outcomes.slice(half * all.length, (half + 1) * all.length);
      const times = own.map((runs) => figure(runs, (run) => run.wallMs, formatMs));
      const rows = all.flatMap((peer, i): Row[] => {
        const paper = PAPER_PEERS[peer.name]?.[half];
        const cells = [
          formatBytes(liveBytesOf(peer)),
          figure(own[i], (run) => (run.peakHeapBytes ?? run.rssGrowthBytes) / liveBytesOf(peer), formatRatio),
          times[i],
          figure(own[i], (run) => run.cpuMs, formatMs),
          i === 0 ? "" : ratioOf(times[0], times[i]),
          own[i].samples[0]?.pauseUs ? figure(own[i], (run) => run.pauseUs.p99, formatUs) : "",
        ];
        return rowsOf(
          peer.name,
          cells,
          paper && ["", String(paper[0]), `${paper[1].toFixed(1)} s`, `${paper[2].toFixed(1)} s`],
        );
      });
      const missing = java.problem
        ? JVM_COLLECTORS.flatMap(({ name }) => rowsOf(name, ["", "missing", "missing", "missing", "", ""]))
        : [];
      return {
        columns: [heading, "Live data", "Overhead", "Wall time", "CPU time", "Catalpa's time ÷ this", "Pause p99"],
        rows: [...rows, ...missing],
      };
    });
    const notes = [
      `binary-trees at depth ${depth}. The live data is the largest tree, in each runtime's own nodes.`,
      PACING_NOTE,
      "Overhead is the peak heap over the live data: Catalpa's pages, what the JVM committed, and for V8 the growth of the resident memory.",
      "V8's cap is on its old space, and its young generation comes on top.",
      ...(java.problem ? [`The JVM's collectors are missing: ${java.problem}`] : []),
      ...failureNotes(outcomes),
    ];
    return { notes, tables: [...tables, targetsOf(outcomes)], charts: [] };
  },
};
