// What the tests run briefly and the soak at length.

import { once } from "node:events";
import { setImmediate } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { WorkerLostError, createHeap, i32, list, openShared, record, text } from "@catalpa/gc";
import { expect, vi } from "vitest";
import { runRandomProgram } from "../graph-model.js";
import { KiB, MiB, expectLive, listHeap, randomFrom, sumTo } from "../../../../tooling/test/heaps.js";

export const Row = record({ version: i32, note: text, parts: list(i32) });
const SMALL = { nurseryBytes: 64 * KiB, maxHeapBytes: 64 * MiB };

export const startReader = () => new Worker(new URL("reader.mjs", import.meta.url));

export function told(worker, wanted) {
  return new Promise((resolve, reject) => {
    const listen = (message) => message === wanted && resolve(worker.off("message", listen).off("error", reject));
    worker.on("message", listen).on("error", reject);
  });
}

/** A store whose rows a reader can check from the list of their versions. */
export function versionedStore(heap, size) {
  const [rows, versions] = [heap.store(i32, Row), []];
  const write = (key) => {
    const version = (versions[key] = (versions[key] ?? key) + 1);
    rows.set(key, { version, note: `${key}:`.repeat(version % 90), parts: [key, version] });
  };
  for (let key = 0; key < size; key++) write(key);
  return { rows, versions, write };
}

/** Makes a heap with release in the background, and waits until its worker runs. */
export async function withRunningWorker<T extends { heap: any }>(create: () => T): Promise<T & { worker: Worker }> {
  const started = once(process as any, "worker");
  const made = create();
  const [worker] = await started;
  await vi.waitUntil(() => made.heap.stats().worker === "running", { timeout: 60_000, interval: 2 });
  return { ...made, worker };
}

/** Readers check snapshots while the owner writes and collects, and some are ended at a random moment. */
export async function readersAgainstChurn(seed, rounds, options) {
  const random = randomFrom(seed);
  using heap = createHeap({ ...SMALL, backing: "shared", stress: 400, verify: true, ...options });
  const { rows, versions, write } = versionedStore(heap, 150);
  const read = async () => {
    let worker = startReader();
    for (let round = 0; round < rounds; round++) {
      const isDoomed = random(3) === 0;
      const lease = heap.share(rows, { readers: 1 });
      const ended = told(worker, isDoomed ? "open" : "done");
      worker.postMessage({ token: lease.token, versions, passes: isDoomed ? Infinity : 5 });
      while (!(await Promise.race([ended, setImmediate(false)]))) {
        for (let i = 0; i < 20; i++) write(random(versions.length));
      }
      if (!isDoomed) continue;
      const failed = vi.fn();
      worker.on("error", failed);
      for (let i = random(300); i > 0; i--) write(random(versions.length));
      await worker.terminate();
      expect(failed).not.toHaveBeenCalled();
      worker = startReader();
    }
    await worker.terminate();
  };
  await Promise.all([read(), read()]);
  rows.release();
  expectLive(heap, 0);
  expect(heap.stats().leases).toBe(0);
}

export async function modelWithWorker(seed, options) {
  const { heap } = await withRunningWorker(() => ({ heap: createHeap({ ...SMALL, rc: "background", ...options }) }));
  runRandomProgram(heap, seed, 6000);
  heap.dispose();
}

/** The heap goes on alone, or says that it cannot. Either way its live data is right. Returns which it was. */
export async function endReleaseWorker(seed) {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => undefined);
  const { heap, worker, stack, range, sum } = await withRunningWorker(() =>
    listHeap({ rc: "background", nurseryBytes: 4 * MiB }),
  );
  const live = range(1000);
  stack.push(live);
  stack.push(range(600_000));
  heap.collect();
  stack.pop();
  range(300_000);
  heap.collect();
  for (const endMs = performance.now() + randomFrom(seed * 7919)(3000) / 1000; performance.now() < endMs;);
  await worker.terminate();
  expect([heap.stats().worker, warn.mock.calls]).toEqual([
    "failed",
    [[expect.stringMatching(/no worker for release/)]],
  ]);
  warn.mockRestore();
  try {
    range(1_000_000);
    expectLive(heap, 1000);
    return "alone";
  } catch (error) {
    expect(error).toBeInstanceOf(WorkerLostError);
    return "lost";
  } finally {
    expect(sum(live)).toBe(sumTo(1000));
    heap.dispose();
  }
}

/** Every worker ends, whether its heap is disposed of before, while or after it starts. */
export async function manyHeaps(count) {
  let running = 0;
  const watch = (worker) => worker.once("exit", () => running--);
  process.on("worker", watch);
  for (let i = 0; i < count; i++) {
    running++;
    const { heap, range } = listHeap({ rc: "background", maxHeapBytes: MiB, stress: 300 });
    if (i % 50 === 0) await vi.waitUntil(() => heap.stats().worker === "running", { timeout: 60_000, interval: 2 });
    range(1000);
    heap.collect();
    const shared = openShared(
      heap.scope((scope) => heap.share(scope.make(text, `heap ${i}`)).token),
      text,
    );
    heap.dispose();
    expect(shared.toPlain()).toBe(`heap ${i}`);
    shared.release();
    await vi.waitUntil(() => running < 8, { timeout: 60_000, interval: 1 });
    await setImmediate();
  }
  await vi.waitUntil(() => running === 0, { timeout: 60_000 });
  process.off("worker", watch);
}
