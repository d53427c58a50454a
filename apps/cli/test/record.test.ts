import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Recorder, measure, replayTrace, summarizeTrace, writeTrace } from "@catalpa/bench";
import { openTrace, saveTrace } from "@catalpa/bench/node";
import { NULL, createHeap, raw } from "@catalpa/gc";
import { workloads } from "@catalpa/workloads";
import { expect, it } from "vitest";
import { EPSILON, folder, resultOf } from "./helpers.js";
import { sourceOf } from "./trace-model.js";

const SIZES = {
  "binary-trees": 10,
  nbody: 2000,
  raytracer: 40,
  db: 3000,
  compiler: 40,
  window: 1500,
  forest: 8,
  edit: 3000,
  json: 3000,
};

// Like the recorder's heap, it offers typed values nothing beyond allocation and roots.
const asMutator = (heap) => ({
  words: heap.words,
  stack: heap.stack,
  handles: heap.handles,
  disposed: false,
  ...Object.fromEntries(
    ["defineType", "defineGlobal", "collect", "refill"].map((name) => [name, heap[name].bind(heap)]),
  ),
});

// The store and the server do millions of operations at any size.
it.each(workloads.filter(({ name }) => name in SIZES))(
  "a recording of $name replays as the program ran",
  async (workload) => {
    const size = SIZES[workload.name];
    const heap = () => createHeap({ nurseryBytes: 2 ** 17 });
    const first = heap();
    const original = measure(first, {
      workload: "",
      collector: "",
      program: (tasks) => workload.run(asMutator(first), { size, tasks }),
    });

    const recorder = new Recorder();
    expect(workload.run(recorder.heap, { size, tasks: recorder.tasks })).toBe(original.checksum);
    const bytes = (function* () {
      for (const piece of writeTrace(recorder.finish())) yield Buffer.from(piece);
    })();
    const replayed = await replayTrace(heap(), { name: "", bytes }, { collector: "" });
    expect([replayed.allocatedBytes, "taskUs" in replayed]).toEqual([original.allocatedBytes, "taskUs" in original]);
    expect(replayed.checks).toBeGreaterThan(10);
    expect(Math.abs(replayed.survivalRate - original.survivalRate)).toBeLessThan(0.02);
    expect(Math.abs(replayed.maxLiveBytes - original.maxLiveBytes)).toBeLessThan(original.maxLiveBytes * 0.05 + 8192);
  },
);

it("gives the same trace from either app and any setting", () => {
  resultOf("run edit --size 500 --record a.jsonl --stress 9 --rc eager");
  resultOf("run edit --size 500 --record b.jsonl", EPSILON);
  resultOf("run edit --size 500 --record c.jsonl.gz");
  expect(readFileSync(join(folder, "a.jsonl"), "utf8")).toBe(readFileSync(join(folder, "b.jsonl"), "utf8"));
  expect(resultOf("replay c.jsonl.gz", EPSILON).checksum).toBe(resultOf("replay a.jsonl").checksum);
});

it("records a user's program: its tasks and checks, and each drop at the last use", async () => {
  const recorder = new Recorder();
  const { heap, tasks } = recorder;
  const { create } = raw.record("Cell", [raw.nullable("next", "Cell"), raw.i32("value")]).on(heap);
  tasks.start("build");
  const held = heap.handles.create(create(NULL, 1));
  create(NULL, 2);
  heap.handles.release(held);
  const kept = create(create(NULL, 3), 4);
  heap.stack.push(kept);
  recorder.check(kept);
  const events = [...recorder.finish()];
  expect(events.filter(([kind]) => kind !== "check")).toEqual([
    ["task", "build"],
    ["type", "Cell", 1, 1],
    ["new", 0, "Cell", null, 1],
    ["new", 0, "Cell", null, 2],
    ["drop", 0],
    ["new", 0, "Cell", null, 3],
    ["new", 0, "Cell", 0, 4],
  ]);
  expect(events.at(-1)).toEqual(["check", 0, expect.stringMatching(/^[0-9a-f]{8}$/)]);
  const text = [...writeTrace(events)].join("");
  expect((await replayTrace(createHeap(), sourceOf(text), { collector: "" })).liveObjects).toBe(2);
  expect(() => create(NULL, 5)).toThrow(/has been finished/);
});

it.each(["cut.jsonl", "cut.jsonl.gz"])("an interrupted %s passes for no trace, and the old one stays", async (name) => {
  const [path, copy] = [join(folder, name), join(folder, `copy-${name}`)];
  saveTrace(path, [["task", "old"]]);
  function* events(): any {
    for (let i = 0; i < 100_000; i++) yield ["drop", i];
    writeFileSync(copy, readFileSync(`${path}.partial`));
    yield ["oops"];
  }
  expect(() => saveTrace(path, events())).toThrow(/Event 100001/);
  expect([existsSync(`${path}.partial`), (await summarizeTrace(openTrace(path))).events]).toEqual([false, 1]);
  await expect(summarizeTrace(openTrace(copy))).rejects.toThrow(/line 1: Its recording was interrupted/);
});

it("an opened trace replays twice, and a used heap reports only the new run's collections and bytes", async () => {
  const trace = openTrace("tooling/test/fixtures/v1/trace.jsonl");
  const heap = createHeap();
  const replay = async () => {
    const { checksum, collections, allocatedBytes } = await replayTrace(heap, trace, { collector: "catalpa" });
    return { checksum, collections, allocatedBytes };
  };
  expect(await replay()).toEqual(await replay());
  const uncounted = { defineType() {}, collectAll() {}, stats: () => ({}) };
  await expect(replayTrace(uncounted, trace, { collector: "" })).rejects.toThrow(/must give liveObjects/);
});

it("a small integer that looks like an address keeps nothing alive in a recording", () => {
  const recorder = new Recorder();
  const { create } = raw.record("Link", [raw.nullable("next")]).on(recorder.heap);
  const first = create(NULL);
  create(NULL);
  const last = create(NULL);
  recorder.heap.words[(last >>> 2) + 1] = first | 1;
  expect([...recorder.finish()].flatMap(([kind, slot]) => (kind === "new" ? [slot] : []))).toEqual([0, 0, 0]);
});

it("a trace that cannot take its place leaves no partial file", () => {
  const path = join(folder, "taken.jsonl");
  function* events(): any {
    yield ["task", "one"];
    mkdirSync(path);
  }
  expect(() => saveTrace(path, events())).toThrow(/cannot be written/);
  expect(existsSync(`${path}.partial`)).toBe(false);
});
