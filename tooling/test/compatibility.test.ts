// What a release wrote and compiled must work in every later one. Never change or regenerate a file in the folders of `fixtures`.

import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, it } from "vitest";
import * as gc from "../../packages/gc/dist/index.js";
import { load } from "../../packages/gc/dist/node/index.js";
import { loadGuest } from "../../packages/wasm/dist/index.js";
import { runCommand } from "./commands.js";
import { everyType, historyAfter, historyTypes } from "./every-type.js";
import { V1, expectFieldsOf, stored } from "./stored-results.js";

const { f64, i32, optional, record, text, union } = gc;
const run = (program, args) => JSON.parse(runCommand(resolve(program), [...args, "--json"], { cwd: V1 }).stdout);
const catalpa = (...args) => run("apps/cli/dist/main.js", args);

// The test of the experiments does the same for `experiment.json`.
it.each([
  ["run.json", "run binary-trees --size 14"],
  ["replay.json", "replay trace.jsonl"],
  ["comparison.json", "compare binary-trees --size 10 --rounds 1"],
])("every field of %s is still written, with its type", (name, command) => {
  expectFieldsOf(name, catalpa(...command.split(" ")));
});

it("the trace replays whole, on either engine and on epsilon", () => {
  const { checksum, events, checks, allocatedObjects, liveObjects } = stored("replay.json");
  const whole = { checksum, events, checks, allocatedObjects };
  for (const engine of ["wasm", "ts"]) {
    const result = catalpa(
      "replay",
      "trace.jsonl",
      "--stress",
      "1",
      "--verify",
      "--max-heap",
      "2MiB",
      "--engine",
      engine,
    );
    expect(result).toMatchObject({ ...whole, liveObjects });
  }
  expect(run("apps/epsilon/dist/main.js", ["replay", "trace.jsonl"])).toMatchObject(whole);
  expect(catalpa("summarize", "trace.jsonl")).toMatchObject(stored("summary.json"));
});

it("the guest runs", () => {
  expect(catalpa("exec", "guest.wasm", "--size", "6", "--stress", "1", "--verify", "--max-heap", "2MiB").checksum).toBe(
    "4398",
  );
});

it.each(["wasm", "ts"])("a prepared guest of ABI 2 runs on the %s engine", (engine) => {
  const flags = ["--size", "6", "--stress", "3", "--verify", "--max-heap", "2MiB", "--engine", engine];
  expect(catalpa("exec", "../guests-v2/binary-trees.wasm", ...flags).checksum).toBe("4398");
});

it("the guest that shares types with its host still agrees on their layout", async () => {
  const pair = () =>
    record({
      get left() {
        return Expr;
      },
      get right() {
        return Expr;
      },
    });
  const Expr = union({
    number: record({ value: f64 }),
    x: record({}),
    named: record({ name: text }),
    sum: pair(),
    product: pair(),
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
  using guest = await loadGuest(readFileSync(join(V1, "typed-guest.wasm")), {
    heap: { stress: 1, verify: true, maxHeapBytes: 2 ** 21 },
    types: { Expr, Sample },
  });
  const [a, x] = [{ kind: "named", name: "α" }, { kind: "x" }];
  const derivative = guest.function(
    "derive",
    [Expr],
    Expr,
  )({ kind: "product", left: a, right: { kind: "power", base: x, exponent: 2 } });
  expect(derivative).toEqual({
    kind: "product",
    left: a,
    right: { kind: "product", left: { kind: "number", value: 2 }, right: x },
  });
});

it.each(["saved-v1", "saved-v2"])("values of every type in %s load whole", async (folder) => {
  const { Everything, everything, Row, rows } = everyType(gc);
  const open = (name, ...types) => load(`tooling/test/fixtures/${folder}/${name}.catalpa`, gc.createHeap(), ...types);
  expect((await open("cell", Everything)).toPlain()).toEqual(everything);
  expect(new Map(await open("store", gc.string, Row))).toEqual(new Map(rows));
  expect([...(await open("checkpoints", gc.string, Row)).range()]).toEqual(
    rows.toSorted(([a], [b]) => (a < b ? -1 : 1)),
  );
});

it("several members load whole, with checkpoints that name parts of earlier ones", async () => {
  const { history, now, before } = await load(
    "tooling/test/fixtures/saved-v2/members.catalpa",
    gc.createHeap(),
    historyTypes(gc),
  );
  expect({ history: history.toPlain(), now: new Map(now), before: new Map(before) }).toEqual(historyAfter(3));
});
