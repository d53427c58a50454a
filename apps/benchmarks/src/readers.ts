// `readers.js <catalpa | map> <entries>`: four workers read one store, or a Map each. It prints the timing, in which
// `wallMs` runs from the first message until every worker has answered a lookup.

import { once } from "node:events";
import { type MessagePort, Worker, isMainThread, parentPort } from "node:worker_threads";
import { peakRssBytes } from "@catalpa/bench/node";
import { type Token, createHeap, f64, i32, openShared, record, text } from "@catalpa/gc";

const WORKERS = 4;
const LOOKUPS = 200_000;

const Row = record({ id: i32, price: f64, qty: i32, note: text });
type Rows = Pick<ReadonlyMap<string, { readonly qty: number }>, "get" | "size">;

function serve(port: MessagePort): void {
  let rows: Rows;
  port.on("message", (message: Token | Rows | number) => {
    if (typeof message !== "number") rows = message instanceof Map ? message : openShared(message as Token, text, Row);
    let sum = 0;
    for (let i = 0; i < (typeof message === "number" ? message : 1); i++)
      sum += rows.get(`key-${(i * 7919) % rows.size}`)?.qty ?? NaN;
    port.postMessage(sum);
  });
  port.postMessage("started");
}

async function run(isShared: boolean, entries: number): Promise<object> {
  const heap = isShared ? createHeap({ backing: "shared" }) : undefined;
  const store = heap?.store(text, Row);
  const rows = store ?? new Map();
  for (let id = 0; id < entries; id++)
    rows.set(`key-${id}`, { id, price: id * 0.5 + 0.25, qty: id & 255, note: `note-${id.toString(36)}-${id % 97}` });

  const workers = Array.from({ length: WORKERS }, () => new Worker(new URL(import.meta.url)));
  const answers = (): Promise<unknown[][]> => Promise.all(workers.map((worker) => once(worker, "message")));
  const ask = (message: unknown): Promise<unknown[][]> => (
    workers.forEach((worker) => worker.postMessage(message)),
    answers()
  );
  await answers();

  const startMs = performance.now();
  await ask(heap && store ? heap.share(store).token : rows);
  const wallMs = performance.now() - startMs;
  const checksum = (await ask(LOOKUPS)).join();
  const lookupsMs = performance.now() - startMs - wallMs;
  const result = { checksum, wallMs, lookupsMs, peakRssBytes: peakRssBytes(), entries: rows.size };
  await Promise.all(workers.map((worker) => worker.terminate()));
  return result;
}

if (isMainThread) console.log(JSON.stringify(await run(process.argv[2] === "catalpa", Number(process.argv[3]))));
else serve(parentPort as MessagePort);
