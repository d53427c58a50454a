import { spawnSync } from "node:child_process";
import { WorkerLostError, createHeap } from "@catalpa/gc";
import { afterEach, expect, it, vi } from "vitest";
import { KiB, MiB, PACINGS, expectLive, listHeap, sumTo, sized } from "../../../../tooling/test/heaps.js";
import { endReleaseWorker, manyHeaps, modelWithWorker, withRunningWorker } from "./scenarios.js";

afterEach(() => void (vi.restoreAllMocks(), vi.unstubAllGlobals()));

/** Stands in for Node's Worker, and hands over the index of the control word. */
function fakeWorker(start) {
  class Worker {
    constructor(_, { workerData }) {
      start(workerData.control);
    }
    on = () => this;
    unref() {}
    terminate() {}
  }
  vi.spyOn(process, "getBuiltinModule").mockReturnValue({ Worker });
}

function dropList({ heap, stack, range }, length) {
  stack.push(range(length));
  heap.collect();
  stack.pop();
}

it.each([
  { stress: 7, verify: true },
  { stress: 60 },
  { pageBytes: 2048 },
  { stress: 90, sliceBytes: 8, verify: true },
  { engine: "ts", verify: true },
])("random graphs match the model beside a running worker, with %j", (options) => modelWithWorker(11, options));

it("the worker frees garbage while the program makes no call", async () => {
  const made = await withRunningWorker(() => listHeap({ rc: "background", nurseryBytes: MiB }));
  const { heap, range, stack } = made;
  const list = range(5000);
  stack.push(list);
  heap.collect();
  stack.pop();
  range(5000);
  heap.collect();
  expect(heap.stats()).toMatchObject({ liveObjects: 5000, releasePending: true });
  await vi.waitUntil(() => Atomics.load(heap.words, list >>> 2) === 0, { timeout: 60_000 });
  expectLive(heap, 0);
  heap.dispose();
});

it.each(PACINGS)("with a worker that does nothing, the last budget is met and no more, with %j", (pacing) => {
  fakeWorker(() => undefined);
  const made = listHeap({ rc: "background", ...pacing });
  dropList(made, 200_000);
  const events = [];
  made.heap.onCollection((event) => events.push(event));
  for (let i = 0; events.length < 10; i++) made.cell(0, i);
  const excess = events.slice(1).map(({ releasedBytes }, i) => releasedBytes - 1.5 * events[i].allocatedBytes);
  // Less than a slice may pass to the next collection, and the last object of each may be one too many.
  let total = 0;
  const totals = excess.map((bytes) => (total += bytes));
  const { sliceBytes = 0 } = made.heap.settings;
  expect(totals.filter((bytes, i) => bytes < -sliceBytes || bytes >= 12 * (i + 1))).toEqual([]);
  expectLive(made.heap, 0);
});

it("a pause that releases nothing gives the worker its turn back", () => {
  let turn;
  fakeWorker((control) => (turn = control));
  const made = listHeap({ rc: "background" });
  dropList(made, 10_000);
  made.heap.collect();
  const granted = made.heap.words[turn];
  expect([made.heap.releaseSome(0), made.heap.words[turn], granted]).toEqual([true, granted, 1]);
});

it("goes on alone, and says so, if the worker cannot start", () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => undefined);
  fakeWorker(() => {
    throw new Error("no threads here");
  });
  const made = listHeap({ rc: "background" });
  dropList(made, 100);
  made.heap.collect();
  expect(made.heap.stats()).toMatchObject({ worker: "failed", liveObjects: 0 });
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/collections will do that work: Error: no threads here/)]]);
});

it("gives up on a worker that is stuck in a slice, and goes on if it comes back", () => {
  let turn;
  fakeWorker((control) => (turn = control));
  const made = listHeap({ rc: "background" });
  const { heap, stack, range, sum } = made;
  const live = range(10);
  stack.push(live);
  dropList(made, 10_000);
  heap.collect();
  const [GRANTED, WORKING, IDLE] = [1, 2, 0];
  expect(Atomics.compareExchange(heap.words, turn, GRANTED, WORKING)).toBe(GRANTED);
  expect(() => range(64 * KiB)).toThrow(WorkerLostError);
  expect(sum(live)).toBe(sumTo(10));
  Atomics.store(heap.words, turn, IDLE);
  expectLive(heap, 10);
});

it.each([1, 2, 3, 4])("a worker that is ended at a random moment leaves no wrong value (%i)", async (seed) => {
  expect(["alone", "lost"]).toContain(await endReleaseWorker(seed));
});

it("the worker keeps no process alive", () => {
  const script = `import { createHeap } from "@catalpa/gc";
    const heap = createHeap({ rc: "background" });
    while (heap.stats().worker !== "running");
    console.log("running");`;
  const ended = spawnSync(process.execPath, ["--input-type=module", "-e", script], {
    cwd: import.meta.dirname,
    encoding: "utf8",
    timeout: 100_000,
  });
  expect(ended).toMatchObject({ status: 0, stdout: "running\n", stderr: "" });
});

it("starts and disposes of many heaps", () => manyHeaps(sized(120, 1000)), 300_000);

it("is refused, with the reason, where there is no shared memory", () => {
  expect(() => createHeap({ rc: "background", backing: "resizable" })).toThrow(
    /needs shared memory: the backing is "resizable"/,
  );
  vi.stubGlobal("SharedArrayBuffer", undefined);
  expect(() => createHeap({ rc: "background" })).toThrow(/rc cannot be "background".*cross-origin isolated/);
  expect(() => createHeap({ backing: "shared" })).toThrow(/no SharedArrayBuffer/);
});
