// The built package on hosts, and in processes, that are not the usual ones.

import { execFileSync } from "node:child_process";
import { createHeap, i32, string } from "@catalpa/gc";
import { expect, it } from "vitest";
import { GiB } from "../../../tooling/test/heaps.js";

const IMPORT = `const c = await import(${JSON.stringify(new URL("../dist/index.js", import.meta.url).href)});`;
const USE = `const heap = c.createHeap(), store = heap.store(c.i32, c.record({ note: c.string }));
  for (let i = 0; i < 5000; i++) store.set(i, { note: "n" + i });
  heap.collectAll();`;

function resultOf(program, { flags = [], shell = "" } = {}) {
  const command = [process.execPath, ...flags, "--input-type=module", "-e", program];
  return JSON.parse(execFileSync("sh", ["-c", `${shell} exec "$@"`, "sh", ...command], { stdio: "pipe" }));
}

it("works without a JIT, and so without WebAssembly", () => {
  const program = `${IMPORT} ${USE} console.log(JSON.stringify([store.get(77), heap.settings]))`;
  expect(resultOf(program, { flags: ["--jitless"] })).toMatchObject([
    { note: "n77" },
    { backing: "resizable", engine: "ts" },
  ]);
});

it.runIf(process.platform === "linux")("takes what it can get of a small address space", () => {
  const program = `${IMPORT} ${USE}
    let refusal;
    try { c.createHeap({ maxHeapBytes: 2 ** 32 }) } catch (error) { refusal = error.message }
    console.log(JSON.stringify([store.get(77), heap.settings.maxHeapBytes, refusal]))`;
  const [row, maxHeapBytes, refusal] = resultOf(program, { shell: "ulimit -v 1600000;" });
  expect([row, maxHeapBytes < GiB, refusal]).toEqual([{ note: "n77" }, true, expect.stringMatching(/address space/)]);
});

it("can be disposed of by compiled `using` where there is no Symbol.dispose", () => {
  const program = `
    const real = Symbol;
    globalThis.Symbol = new Proxy((name) => real(name), { get: (_, key) => (key === "dispose" ? undefined : real[key]) });
    ${IMPORT} ${USE}
    const owners = [store.snapshot(), store, heap.cell(c.i32, 1), heap.scope(), heap];
    for (const owner of owners) owner[real.for("Symbol.dispose")]();
    console.log(heap.disposed)`;
  expect(resultOf(program)).toBe(true);
});

// Later versions of V8 collect for a shared memory too.
it.runIf(parseInt(process.versions.node) <= 24)(
  "makes V8 run no full collection for a new heap or an opened share",
  () => {
    const program = `${IMPORT}
    const { GCProfiler } = await import("node:v8");
    const kept = Array.from({ length: 3e5 }, (_, id) => ({ id }));
    gc();
    const profiler = new GCProfiler();
    profiler.start();
    const Key = c.record({ id: c.i32 });
    const heaps = [c.createHeap(), c.createHeap({ backing: "shared" })];
    const { token } = heaps[1].share(heaps[1].store(Key, c.i32, [[{ id: 1 }, 2]]));
    const value = c.openShared(structuredClone(token), Key, c.i32).get({ id: 1 });
    await new Promise((resolve) => setTimeout(resolve, 200));
    const majors = profiler.stop().statistics.filter(({ gcType }) => gcType !== "Scavenge");
    console.log(JSON.stringify([value, majors.length, kept.length]))`;
    expect(resultOf(program, { flags: ["--expose-gc"] })).toEqual([2, 0, 3e5]);
  },
);

it("says how full it is before its first collection", () => {
  const heap = createHeap();
  const store = heap.store(i32, string);
  for (let i = 0; i < 1000; i++) store.set(i, "x".repeat(100));
  const { usedBytes, liveBytes, collections } = heap.stats();
  expect([usedBytes > 100_000, liveBytes, collections]).toEqual([true, 0, 0]);
  store.release();
  heap.collectAll();
  expect(heap.stats().usedBytes).toBe(0);
});

it("notices a detached memory in code that V8 has optimized for both backings", () => {
  const heaps = ["resizable", "wasm"].map((backing) => createHeap({ backing, maxHeapBytes: 2 ** 20 }));
  const { memory } = heaps[1];
  let open = 0;
  for (let i = 0; i < 3e6; i++) open += Number(!heaps[i & 1].disposed && heaps[i & 1].stack.depth === 0);
  memory.grow(0);
  expect([open, heaps[1].disposed]).toEqual([3e6, true]);
  expect(() => heaps[1].stack).toThrow(/detached/);
});
