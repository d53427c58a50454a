// The harness's process, with the programs and the peers that are no workloads. It loads only what its job needs.

import type { TaskTimer } from "@catalpa/bench";
import type { Job } from "@catalpa/cli/harness";
import { type Prepared, heapFor, prepareJob, serveJob } from "@catalpa/cli/harness/serve";
import type { Heap } from "@catalpa/gc";
import { workloads } from "@catalpa/workloads";
import { type PlainCustomer, type PlainStoreRow, playDrift, playRows, playStore } from "@catalpa/workloads/tables";
import { PEER_TABLES } from "./peer-tables.js";
import { PROGRAMS } from "./programs.js";
import { entriesOf, scanAgain, snapshotEachWrite, sumOfRows } from "./store-programs.js";

async function onPeerTable(peer: string, name: string, size: number): Promise<Prepared> {
  const withTable = await PEER_TABLES[peer]();
  const programs: Record<string, (tasks: TaskTimer) => string> = {
    store: (tasks) => withTable<PlainStoreRow>((table) => playStore(table, { size, tasks })),
    rows: (tasks) => withTable<PlainCustomer>((table) => playRows(table, { size, tasks })),
    drift: (tasks) => withTable<string>((table) => playDrift(table, { size, tasks })),
    snapshots: (tasks) => withTable<PlainStoreRow>((table) => snapshotEachWrite(table, size, tasks)),
  };
  return { program: programs[name] };
}

async function prepare(job: Job): Promise<Prepared> {
  const { collector, subject, size = 0, earlierWork } = job;
  if (subject.endsWith(".wasm")) return (await import("./guests.js")).prepareGuest(subject, size);
  if (collector in PEER_TABLES) return onPeerTable(collector, subject, size);
  if (collector === "v8" && subject === "scan")
    return { program: (tasks) => scanAgain(new Map(entriesOf(size)), (rows) => sumOfRows(rows.values()), tasks) };
  if (subject in PROGRAMS) {
    const heap = (await heapFor(job)) as Heap;
    return { heap, program: PROGRAMS[subject](heap, size) };
  }
  const prepared = await prepareJob(job);
  const workload = workloads.find(({ name }) => name === subject);
  if (earlierWork && workload)
    (await import("./earlier-work.js")).EARLIER_WORK[earlierWork](prepared.heap as Heap, workload);
  return prepared;
}

await serveJob(prepare);
