// The store, against other maps.

import type { Result } from "@catalpa/bench";
import { METRICS, type Metric } from "@catalpa/cli/harness";
import { type Comparison, type Peer, contender } from "./comparisons.js";

const { processMs: TIME, peakRssBytes: RSS, taskP99, taskP999, taskMax } = METRICS;
const MEDIAN_TASK: Metric = { ...taskP99, name: "median task", read: (sample) => sample.taskUs?.p50 };
const COLLECTORS = { Map: "v8", "lmdb-js": "lmdb", "sorted-btree": "sorted-btree", "Immutable.js": "immutable" };

type Targets = { readonly [Name in keyof typeof COLLECTORS]?: Peer["targets"] };

/** The peers are those that `targets` names. */
function against(name: string, program: string, size: number, title: string, targets: Targets): Comparison {
  const names = Object.keys(targets) as (keyof Targets)[];
  return {
    name,
    title,
    catalpa: contender("Catalpa", "catalpa", program, size),
    peers: names.map((peer) => ({ ...contender(peer, COLLECTORS[peer], program, size), targets: targets[peer] })),
    metrics: [TIME, RSS, taskP99, taskP999, taskMax],
    rounds: 3,
  };
}

export function store(entries: number): Comparison {
  return against("store", "store", entries, `store with ${entries} entries`, {
    Map: { [TIME.name]: 1, [RSS.name]: 0.4 },
    "lmdb-js": { [TIME.name]: 0.5, [taskP999.name]: 1 },
    "sorted-btree": {},
    "Immutable.js": {},
  });
}

export function sortedStore(entries: number): Comparison {
  const targets = { "sorted-btree": { [TIME.name]: 0.75, [RSS.name]: 0.5 } };
  const comparison = against("sorted-store", "store", entries, `store with ${entries} entries, kept sorted`, targets);
  return { ...comparison, catalpa: contender("Catalpa", "catalpa", "sorted", entries) };
}

export function smallStore(entries: number): Comparison {
  return against("small-store", "store", entries, `store with ${entries} entries`, { Map: { [TIME.name]: 1.5 } });
}

export function rows(count: number): Comparison {
  return against("rows", "rows", count, `${count} less regular rows, with snapshots`, {
    "Immutable.js": { [TIME.name]: 0.6, [taskP999.name]: 0.25 },
    Map: {},
    "lmdb-js": {},
    "sorted-btree": {},
  });
}

export function drift(entries: number): Comparison {
  const comparison = against("drift", "drift", entries, `${entries} values whose size drifts`, {
    Map: {},
    "lmdb-js": {},
  });
  const { peakHeapBytes, pauseP99, pauseP999, mutatorUtilization } = METRICS;
  const live: Metric = {
    ...peakHeapBytes,
    name: "peak live",
    read: (sample) => (sample as Partial<Result>).maxLiveBytes,
  };
  return {
    ...comparison,
    metrics: [...comparison.metrics, peakHeapBytes, live, pauseP99, pauseP999, mutatorUtilization],
  };
}

export function snapshots(entries: number): Comparison {
  return against(
    "snapshots",
    "snapshots",
    entries,
    `store with ${entries} entries, and a snapshot before every write`,
    {
      "Immutable.js": { [TIME.name]: 0.75 },
    },
  );
}

export function scan(count: number): Comparison {
  const title = `filling from an iterable of ${count} rows, and summing one field in each task`;
  const comparison = against("scan", "scan", count, title, { Map: { [MEDIAN_TASK.name]: 3 } });
  const peers = [...comparison.peers, contender("Catalpa, whole rows", "catalpa", "scan-whole", count)];
  return { ...comparison, peers, metrics: [MEDIAN_TASK, TIME, RSS] };
}
