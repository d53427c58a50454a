import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { i32, json, optional, raw, record, toPlain } from "@catalpa/gc";
import { inPlace, loadGuest } from "@catalpa/wasm";
import { linkGuest } from "@catalpa/wasm/link";
import { prepareGuest } from "@catalpa/wasm/prepare";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { randomFrom } from "../../../tooling/test/fuzz.js";
import { compile } from "./compile.js";

const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));
const STRESS = { stress: 3, verify: true, maxHeapBytes: 2 ** 21 };
const SMALL = { nurseryBytes: 2 ** 16, sliceBytes: 256, maxHeapBytes: 2 ** 25 };
const HEAPS: any[] = [
  STRESS,
  { ...SMALL, engine: "ts" },
  { ...SMALL, rc: "background" },
  { ...SMALL, sliceBytes: undefined, pacing: "none" },
];
const folder = mkdtempSync(join(tmpdir(), "catalpa-language-"));
let module;
beforeAll(async () => void (module = prepareGuest(await compile(pathOf("language.c"), ["-O2"]))));
afterAll(() => rmSync(folder, { recursive: true }));

function expectEmpty({ heap }) {
  heap.collectAll();
  heap.verify();
  expect(heap.stats().liveObjects).toBe(0);
}

function exec(bytes, ...flags) {
  writeFileSync(join(folder, "guest.wasm"), bytes);
  const main = pathOf("../../../apps/cli/dist/main.js");
  return spawnSync(process.execPath, [main, "exec", "guest.wasm", ...flags], { cwd: folder, encoding: "utf8" });
}

describe.each(HEAPS)("on a heap with %o", (heap) => {
  it("integers and constants stay as they are in reference fields", async () => {
    using guest = await loadGuest(module, { heap });
    for (let round = 0; round < 3; round++) guest.call("grow", heap.stress ? 100 : 10_000);
    guest.heap.compact();
    expect(guest.call("is_whole")).toBe(1);
    guest.call("drop");
    expectEmpty(guest);
  });

  it("arrays have any length", async () => {
    using guest = await loadGuest(module, { heap });
    const arrays = raw.arrays(guest.heap);
    for (const size of heap.stress ? [0, 1, 255, 511] : [510, 1021, 260_101]) {
      const bytes = arrays.toBytes(guest.call("fill", size) as never);
      expect([bytes.length, bytes.every((byte, i) => byte === i % 256)]).toEqual([8 * size, true]);
      guest.heap.compact();
      expect(guest.call("count_right")).toBe(size);
    }
    expect(Buffer.from(arrays.toBytes(guest.call("text") as never)).toString()).toBe("text");
    guest.call("drop");
    expectEmpty(guest);
  });

  it("weak handles intern, at any point of a collection, and each finalizer runs once", async () => {
    using guest = await loadGuest(module, { heap });
    const random = randomFrom(3);
    guest.call("keep", 63);
    guest.call("keep", 9);
    expect(guest.call("count_finalized")).toBe(54);
    for (let step = 0; step < (heap.stress ? 60 : 1500); step++) {
      guest.call("keep", random([64, 3][random(2)]));
      guest.call("churn", random(heap.stress ? 9 : [300, 9000][random(2)]));
      if (step % 50 === 0) guest.heap[step % 100 ? "compact" : "verify"]();
      expect(guest.call("is_interned")).toBe(1);
    }
    guest.call("drop");
    guest.call("count_finalized");
    expectEmpty(guest);
  });
});

it.each([{ stress: 3 }, SMALL])("linked with %o, integers, arrays and weak handles do the same", async (heap: any) => {
  const guest = (await WebAssembly.instantiate(await linkGuest(module, { heap }))).instance.exports as any;
  guest.grow(heap.stress ? 100 : 10_000);
  for (const size of heap.stress ? [0, 1, 255, 511] : [510, 1021, 260_101]) {
    guest.fill(size);
    guest.catalpa_compact();
    expect([guest.count_right(), guest.is_whole()]).toEqual([size, 1]);
  }
  const text = guest.text();
  expect(Buffer.from(guest.memory.buffer, text + 8, 4).toString()).toBe("text");
  guest.keep(63);
  guest.keep(9);
  expect([guest.count_finalized(), guest.is_interned()]).toEqual([54, 1]);
  guest.drop();
  guest.count_finalized();
  guest.catalpa_collect();
  expect(guest.catalpa_live_objects()).toBe(0);
});

it("the host reads constants as values", async () => {
  const Cell = record({
    get next() {
      return optional(Cell);
    },
    item: optional(json),
    value: i32,
  });
  using guest = await loadGuest(module, { heap: { ...STRESS, stress: 1 }, types: { Cell } });
  const constant = guest.function("constant", [i32], inPlace(Cell));
  const held = guest.heap.scope(() => [guest.heap.hold(constant(0)), guest.heap.hold(constant(1).next)]);
  guest.heap.compact();
  expect(guest.heap.scope(() => held.map((one) => toPlain(one.get())))).toEqual([{ value: 9 }, { value: 9 }]);
  held.forEach((one) => one.release());
  expectEmpty(guest);
});

it("a large array is traced and released in slices", async () => {
  using guest = await loadGuest(module);
  let most = 0;
  let before = 0;
  guest.heap.onPause(() => {
    const { liveObjects } = guest.heap.stats();
    [most, before] = [Math.max(most, Math.abs(liveObjects - before)), liveObjects];
  });
  for (let round = 0; round < 3; round++) guest.call("fill", 1_000_000);
  expect(guest.heap.stats().collections).toBeGreaterThan(3);
  expect(most).toBeLessThan(20_000);
});

it("frames that have not changed are not looked up again, and a deep recursion has room", async () => {
  using guest = await loadGuest(module, { heap: { nurseryBytes: 2 ** 16 } });
  const pauses = (depth) => {
    const before = guest.heap.stats().pauses;
    expect(guest.call("deep", depth, 1_000_000)).toBe(depth);
    return guest.heap.stats().pauses - before;
  };
  // So many roots would take several slices to count, in every collection.
  expect(pauses(5000) / pauses(1)).toBeLessThan(1.2);
  const source = `#include "catalpa.h"
    CATALPA_OBJECT(Box) { CATALPA_REFS; CATALPA_WORDS; int value; };
    #define TYPES(RECORD, VARIANT) RECORD(Box)
    CATALPA_DECLARE_TYPES(TYPES)
    CATALPA_DEFINE_GUEST(TYPES)
    CATALPA_EXPORT(run) int run(int n) { const struct Box *own = CATALPA_NEW(Box, .value = 1); return n ? run(n - 1) + own->value : 0; }`;
  const deep = prepareGuest(await compile("deep.c", ["-O0", "-Wl,-z,stack-size=67108864"], source));
  expect(JSON.parse(exec(deep, "--size", "200000", "--json").stdout).checksum).toBe("200000");
  expect(exec(deep, "--size", "9000000")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/stack of 64 MiB is full/),
  });
});

it("constants and plain data are no roots", async () => {
  const { exports } = await WebAssembly.instantiate(await WebAssembly.compile(module), {
    env: { memory: new WebAssembly.Memory({ initial: 4000 }) },
    catalpa: new Proxy({}, { get: () => () => 0 }),
  });
  const sizes = Object.keys(exports)
    .filter((name) => name.startsWith("catalpa_plain_"))
    .map((name) => (exports[name] as any).value);
  expect(sizes.map((range) => Number((range >> 32n) - BigInt.asUintN(32, range)))).toEqual([expect.any(Number), 256]);
});

it("stress mode names a wrong field and where it was written", async () => {
  using guest = await loadGuest(module, { heap: STRESS });
  expect(() => guest.call("misplace", 0)).toThrow(
    /"Cell" that was made in cell is wrong: reference 0 is \d+, which is an address on the stack/,
  );
  expect(() => guest.call("misplace", 1)).toThrow(/reference 0 is 0x\w+, where no object starts/);
  guest.call("drop");
  expectEmpty(guest);
});

it("malloc and printf work beside the collector, with standard output and no files", async () => {
  const guest = prepareGuest(await compile(pathOf("library.c"), ["-O1", "-mexec-model=reactor"]));
  expect(exec(guest, "--size", "5", "--stress", "1", "--verify", "--max-heap", "4m").stdout).toMatch(
    /^edcba 2.5\nno files[^]*checksum +5/,
  );
  const { stdout, stderr } = exec(guest, "--size", "2", "--json");
  expect([JSON.parse(stdout).checksum, stderr]).toEqual(["2", "ba 1.0\nno files"]);

  await expect(loadGuest(guest)).rejects.toThrow(/imports "wasi_snapshot_preview1\.\w+".*option link/);
  const link = () => ({ wasi_snapshot_preview1: new Proxy({}, { has: () => true, get: () => () => 8 }) });
  expect((await loadGuest(guest, { link, mallocBytes: 3 * 2 ** 20 })).call("run", 9)).toBe(3);
  const { instance } = await WebAssembly.instantiate(await linkGuest(guest, { mallocBytes: 3 * 2 ** 20 }), link());
  expect((instance.exports.run as any)(9)).toBe(3);
});
