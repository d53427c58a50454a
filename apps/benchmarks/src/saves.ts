// `saves.js <save | load> <catalpa | v8 | msgpackr> <entries>` saves the rows of the `store` workload to a file in the working
// folder, or loads them from it. Every contender flushes its file.

import { open, readFile, stat } from "node:fs/promises";
import { monitorEventLoopDelay } from "node:perf_hooks";
import { setTimeout } from "node:timers/promises";
import { deserialize, serialize } from "node:v8";
import { peakRssBytes } from "@catalpa/bench/node";
import { createHeap, text } from "@catalpa/gc";
import { load, openCheckpoints, save } from "@catalpa/gc/node";
import { type PlainStoreRow, StoreRow, storeRow } from "@catalpa/workloads/tables";
import { Packr } from "msgpackr";
import { entriesOf } from "./store-programs.js";

const CHECKPOINTS = 9;
const CHANGES = 1000;
const RESOLUTION_MS = 1;

type Rows = ReadonlyMap<string, PlainStoreRow>;

const [action, contender, entries] = process.argv.slice(2);
const path = `rows.${contender}`;
const packr = new Packr({ useRecords: true, moreTypes: true });

async function timed<T>(work: () => Promise<T>): Promise<[result: T, ms: number]> {
  const startMs = performance.now();
  return [await work(), performance.now() - startMs];
}

async function saveMap(rows: Rows): Promise<void> {
  const file = await open(path, "w");
  await file.writeFile(contender === "v8" ? serialize(rows) : packr.pack(rows));
  await file.sync();
  await file.close();
}

/** The store is filled by `set`, as a program's would be, so its entries do not lie in order. */
async function measureSave(): Promise<[Rows, object]> {
  const store = contender === "catalpa" ? createHeap().store(text, StoreRow) : undefined;
  const rows = store ?? new Map<string, PlainStoreRow>();
  for (const [key, value] of entriesOf(Number(entries))) rows.set(key, value);
  const delays = monitorEventLoopDelay({ resolution: RESOLUTION_MS });
  delays.enable();
  await setTimeout(2 * RESOLUTION_MS);
  const [, wallMs] = await timed(() => (store ? save(path, store) : saveMap(rows)));
  await setTimeout(2 * RESOLUTION_MS);
  const figures = {
    wallMs,
    fileBytes: (await stat(path)).size,
    delayMs: delays.percentile(99) / 1e6,
    worstDelayMs: delays.max / 1e6,
  };
  delays.disable();
  if (!store) return [rows, figures];

  await using file = await openCheckpoints("checkpoints.catalpa", store);
  const times = [];
  for (let round = 1; round <= CHECKPOINTS; round++) {
    for (let i = 0; i < CHANGES; i++) {
      const id = (7919 * (round * CHANGES + i)) % store.size;
      store.set(`key-${id}`, { ...storeRow(id), price: round });
    }
    times.push((await timed(() => file.checkpoint()))[1]);
  }
  return [rows, { ...figures, checkpointShare: times.sort((a, b) => a - b)[CHECKPOINTS >> 1] / wallMs }];
}

async function measureLoad(): Promise<[Rows, object]> {
  const [rows, wallMs] = await timed(async (): Promise<Rows> => {
    if (contender === "catalpa") return load(path, createHeap(), text, StoreRow);
    const bytes = await readFile(path);
    return (contender === "v8" ? deserialize(bytes) : packr.unpack(bytes)) as Rows;
  });
  return [rows, { wallMs }];
}

const [rows, figures] = await (action === "save" ? measureSave() : measureLoad());
let sum = 0;
for (const { qty } of rows.values()) sum += qty;
console.log(JSON.stringify({ ...figures, peakRssBytes: peakRssBytes(), checksum: String(sum) }));
