import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { createHeap, f64, i32, optional, record, text, union } from "@catalpa/gc";
import { loadGuest } from "@catalpa/wasm";
import { prepareGuest } from "@catalpa/wasm/prepare";
import { binaryTrees } from "@catalpa/workloads";
import binaryen from "binaryen";
import { beforeAll, describe, expect, it } from "vitest";
import { compile } from "./compile.js";

const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));
const STRESS = { stress: 1, verify: true, maxHeapBytes: 2 ** 21 };
const HAZARDS = ["operand_stack", "argument", "into_allocator", "child", "interior", "stack_struct", "by_value"];
HAZARDS.push("wide_values", "copied_pair", "indirect", "variable_array", "in_static", "before_start", "past_end");

/** A stale word of an earlier call could keep an object by luck, so each call has a guest of its own. */
async function survives(module, name) {
  using guest = await loadGuest(module, { heap: STRESS });
  try {
    return guest.call(name) === 7;
  } catch {
    return false;
  }
}

/** The module as a guest, with only these of Binaryen's passes. */
function preparedWith(linked, passes) {
  const module = binaryen.readBinary(linked);
  module.runPasses(passes);
  module.removeExport("catalpa_unprepared");
  module.addGlobalExport("__stack_pointer", "__stack_pointer");
  return module.emitBinary();
}

describe.each(["-O0", "-O2", "-Os"])("at %s, with a collection at every allocation", (level) => {
  let linked, prepared;
  beforeAll(
    async () => void (prepared = prepareGuest((linked = await compile(pathOf("hazards.c"), [level])))),
    120_000,
  );

  it.each(HAZARDS)("%s loses no pointer", async (name) => {
    expect(await survives(prepared, name)).toBe(true);
  });

  it("pointers are lost without the preparation", async () => {
    expect(await survives(preparedWith(linked, []), "operand_stack")).toBe(false);
    const onlySpilled = preparedWith(linked, ["flatten", "spill-pointers"]);
    for (const name of ["copied_pair", "before_start"]) expect(await survives(onlySpilled, name)).toBe(level === "-O0");
    await expect(loadGuest(linked)).rejects.toThrow(/has not been prepared/);
    expect(() => prepareGuest(prepared)).toThrow(/needs no preparing, or has had it/);
  });

  it("the examples give their answers", async () => {
    const run = async (name, size) =>
      (await loadGuest(prepareGuest(await compile(pathOf(`../src/${name}.c`), [level])), { heap: STRESS })).call(
        "run",
        size,
      );
    // The value, the slope and the second derivative of a polynomial at 2.
    const at2 = (c) =>
      [() => 1, (k) => k / 2, (k) => (k * (k - 1)) / 4].map((factor) =>
        c.reduce((sum, a, k) => sum + a * 2 ** k * factor(k), 0),
      );
    const [p, q] = [0, 1].map((j) => (i) => at2([i % 7, j, 3, i % 5, 0, 1 + j]));
    const total = [0, 1, 2, 3, 4, 5].reduce(
      (sum, i) => sum + p(i)[2] * q(i)[0] + 2 * p(i)[1] * q(i)[1] + p(i)[0] * q(i)[2],
      0,
    );
    expect([await run("binary-trees", 6), await run("algebra", 6)]).toEqual([4398n, BigInt(total)]);
  });
});

const sumOfLeaves = (depth, n) =>
  depth === 0 ? n : sumOfLeaves(depth - 1, n + 1) + sumOfLeaves(depth - 1, Math.max(0, n - 1));

it.each([
  ["rbtree", 200, 20],
  ["rbtree-ck", 200, 20],
  ["deriv", 4, 420],
  ["nqueens", 6, 4],
  ["cfold", 6, sumOfLeaves(6, 1)],
])("%s at size %i gives %i, with a collection at every allocation", async (name, size, answer) => {
  using guest = await loadGuest(readFileSync(pathOf(`../dist/${name}.wasm`)), { heap: { ...STRESS, verify: false } });
  expect(guest.call("run", size)).toBe(answer);
});

it("the program that roots by hand needs no preparation", async () => {
  expect(
    (await loadGuest(readFileSync(pathOf("../dist/binary-trees-by-hand.wasm")), { heap: STRESS })).call("run", 6),
  ).toBe(4398n);
});

it("a frame keeps nothing that an earlier call left in it", async () => {
  const guest = await loadGuest(readFileSync(pathOf("../dist/binary-trees.wasm")), { heap: { nurseryBytes: 2 ** 18 } });
  guest.call("run", 14);
  const twin = createHeap({ nurseryBytes: 2 ** 18 });
  binaryTrees.run(twin, { size: 14 });
  // A pointer in C also keeps the object that it could be the end of.
  expect(guest.heap.stats().survivalRate / twin.stats().survivalRate).toBeLessThan(1.1);
});

it("C++ works, and its static constructors may allocate", async () => {
  const guest = await loadGuest(prepareGuest(await compile(pathOf("constructed.cc"), ["-O1", "-fno-exceptions"])), {
    heap: STRESS,
  });
  expect([guest.call("next"), guest.call("next")]).toEqual([41, 42]);
});

it("the host passes typed values in, and reads them out", async () => {
  const two = () =>
    record({
      get left() {
        return Expr;
      },
      get right() {
        return Expr;
      },
    });
  const Expr = union({
    ...{ number: record({ value: f64 }), x: record({}), named: record({ name: text }), sum: two(), product: two() },
    power: record({
      exponent: i32,
      get base() {
        return Expr;
      },
    }),
  });
  const Sample = record({
    x: f64,
    y: f64,
    get next() {
      return optional(Sample);
    },
  });
  const guest = await loadGuest(readFileSync(pathOf("../dist/algebra.wasm")), {
    heap: STRESS,
    types: { Expr, Sample },
  });
  const [x, a] = [{ kind: "x" }, { kind: "named", name: "α".repeat(1000) }];
  const square = { kind: "product", left: a, right: { kind: "power", base: x, exponent: 2 } };
  expect(guest.function("derive", [Expr], Expr)(square)).toEqual({
    ...square,
    right: { kind: "product", left: { kind: "number", value: 2 }, right: x },
  });
  const tabulate = guest.function("tabulate", [Expr, i32], optional(Sample));
  expect([tabulate(square, 0), tabulate(square, 3)]).toEqual([
    undefined,
    { x: 0, y: 0, next: { x: 1, y: 1, next: { x: 2, y: 4 } } },
  ]);
});

it("catalpa prepare and catalpa exec run a linked module", async () => {
  const cwd = mkdtempSync(join(tmpdir(), "catalpa-"));
  const catalpa = (line) =>
    spawnSync(process.execPath, [pathOf("../../../apps/cli/dist/main.js"), ...line.split(" ")], {
      cwd,
      encoding: "utf8",
    });
  writeFileSync(join(cwd, "linked.wasm"), await compile(pathOf("../src/binary-trees.c"), ["-O1"]));
  expect(catalpa("exec linked.wasm")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^catalpa: linked.wasm: .*catalpa prepare/),
  });
  expect(catalpa("prepare linked.wasm guest.wasm").status).toBe(0);
  const result = JSON.parse(catalpa("exec guest.wasm --size 10 --nursery 64k --engine ts --verify --json").stdout);
  expect(result).toMatchObject({ checksum: "135854", allocatedBytes: 135_854 * 12, collections: 24, size: 10 });
  expect(catalpa("exec guest.wasm --size 14 --nursery 64k --rc background").stdout).toMatch(/checksum +3222190/);
  expect(catalpa("exec guest.wasm --max-heap 1m")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/heap is full/),
  });
  rmSync(cwd, { recursive: true });
});

it("the header refuses a layout whose row would not describe it", async () => {
  const folder = mkdtempSync(join(tmpdir(), "catalpa-layout-"));
  const compileWith = (fields) => {
    const object = `CATALPA_OBJECT(N) { ${fields} };\n#define TYPES(RECORD, VARIANT) RECORD(N)`;
    writeFileSync(join(folder, "n.c"), `#include "catalpa.h"\n${object}\nCATALPA_DEFINE_GUEST(TYPES)\n`);
    return compile(join(folder, "n.c"), []).then(
      () => "compiles",
      () => "refused",
    );
  };
  expect(await compileWith("CATALPA_REFS; const struct N *next; CATALPA_WORDS; char tag; int n;")).toBe("compiles");
  expect(await compileWith("CATALPA_REFS; const struct N *next; char tag; CATALPA_WORDS; int n;")).toBe("refused");
  expect(await compileWith("int n; CATALPA_REFS; CATALPA_WORDS;")).toBe("refused");
  rmSync(folder, { recursive: true });
});
