import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, it, vi } from "vitest";
import { EPSILON, MAIN, catalpa, expectRefusal, folder, resultOf, save } from "./helpers.js";
import { generate, textOf } from "./trace-model.js";

const { events, expected } = generate("shared", 3);
const text = textOf(events);
const trace = save("shared.jsonl", text);
const start = (line) => spawn(process.execPath, [MAIN, ...line.split(" ")], { cwd: folder });

it("replays a file, gzip under any name, and standard input", () => {
  expect(resultOf(`replay ${trace}`)).toMatchObject({ ...expected, workload: trace, collector: "catalpa" });
  expect(resultOf(`replay ${save("plain.txt", gzipSync(text))}`)).toMatchObject(expected);
  expect(resultOf("replay -", { input: gzipSync(Buffer.from(`\ufeff${text}`, "utf16le")) })).toMatchObject(expected);
});

it.each(["run binary-trees --size 8", "run edit --size 99", `replay ${trace}`])(
  "%s has the same fields on epsilon",
  (line) => {
    const [ours, theirs] = [resultOf(line), resultOf(line, EPSILON)];
    expect(Object.keys(theirs)).toEqual(Object.keys(ours));
    expect(theirs).toMatchObject({ checksum: ours.checksum, collector: "epsilon", collections: 0, gcMs: 0 });
  },
);

it("epsilon says when it is full, and which flags it has no use for", () => {
  expectRefusal(
    catalpa("run binary-trees --max-heap 1m --json", EPSILON),
    1,
    /^catalpa-epsilon: The heap is full at 1 MiB/,
  );
  const stderr = "catalpa-epsilon: epsilon has no use for --nursery, --verify.\n";
  expect(catalpa(`replay ${trace} --nursery 1m --verify`, EPSILON)).toMatchObject({ status: 0, stderr });
});

it.each([
  [
    `replay ${save("cut.gz", gzipSync(text).subarray(0, gzipSync(text).length >> 1))}`,
    2,
    /cut.gz, line \d+: The gzip data is damaged or cut off/,
  ],
  [`replay ${save("wrong.jsonl", textOf([["check", 0, "0000000A"]]))}`, 1, /wrong.jsonl, line 2: The check failed/],
  ["replay nowhere", 2, /nowhere: There is no such file/],
  ["summarize .", 2, /It is a folder/],
  [`replay ${trace} --timeline ./${trace}`, 2, /cannot be both the trace and the timeline/],
  ["run store --record no/where", 2, /no\/where cannot be written/],
  ["compare nothing --json", 2, /neither a file nor a workload/],
  ["compare - --json", 2, /no ordinary file/],
  ["compare cut.gz --json", 2, /^catalpa: cut.gz, line/],
  ["compare wrong.jsonl --json", 1, /The check failed/],
  [`compare ${trace} --size 1`, 2, /--size is for a workload/],
  ["compare store --rounds 0", 2, /1 or more/],
  ["run store --pacing slow", 2, /--pacing must be "sliced" or "none"/],
  ["run store --slice 4", 2, /--slice must be/],
  ["compare store --rc lazy", 2, /--rc must be/],
])("answers %j with status %i and a sentence", (line, status, message) => {
  expectRefusal(catalpa(line), status, message);
});

it("compares a workload on three collectors, and a trace on two", () => {
  const { checksum, collectors } = resultOf("compare binary-trees --size 10 --nursery 64k --rounds 2");
  const runs = collectors.map(({ results }) => results.map(({ collector }) => collector).join());
  expect([checksum, runs]).toEqual(["135854", ["catalpa,catalpa", "epsilon,epsilon", "v8,v8"]]);
  expect(collectors[0].results[0].collections).toBeGreaterThan(20);
  expect(catalpa(`compare ${trace} --rounds 1`).stdout).toMatch(
    new RegExp(`catalpa +epsilon +ratio +by round\n +time .*\\d\\.\\d\\d[^]*agree: ${expected.checksum}`),
  );
});

it("summarizes a trace, whose names stay text", () => {
  const hostile = save(
    "hostile.jsonl",
    textOf([
      ["type", "\u001b[2J", 0, 1],
      ["new", 0, "\u001b[2J", 1],
    ]),
  );
  expect(catalpa(`summarize ${hostile}`).stdout).toMatch(
    /peak live +8 B[^]*\\u\{1b\}\[2J \(0 refs, 1 words\) +1 +8 B +100%/,
  );
  expect(resultOf(`summarize ${trace}`).liveObjects).toBe(expected.liveObjects);
});

it("writes a timeline whose phases lie within its collections", () => {
  const { collections, gcMs } = resultOf("run edit --size 2000 --nursery 64k --timeline timeline.json");
  const { traceEvents } = JSON.parse(readFileSync(join(folder, "timeline.json"), "utf8"));
  const [pauses, phases, tasks] = ["collection", "phase", "task"].map((cat) =>
    traceEvents.filter((event) => event.cat === cat),
  );
  expect([pauses.length, tasks.length]).toEqual([collections, 2000]);
  expect(phases.reduce((sum, { dur }) => sum + dur / 1000, 0)).toBeCloseTo(gcMs, 1);
  expect(
    phases.filter(({ ts, dur }) => !pauses.some((pause) => pause.ts <= ts && ts + dur <= pause.ts + pause.dur)),
  ).toEqual([]);
  expect(catalpa("run binary-trees --max-heap 1m --timeline failed.json").status).toBe(1);
  expect(["failed.json", "failed.json.partial"].filter((name) => existsSync(join(folder, name)))).toEqual([]);
});

it("reports the slices of a collection, in its result and its timeline", () => {
  const result = resultOf("run forest --size 200 --nursery 1m --slice 16k --timeline slices.json");
  const { traceEvents } = JSON.parse(readFileSync(join(folder, "slices.json"), "utf8"));
  const count = (wanted) => traceEvents.filter(({ cat, name }) => `${cat} ${name}` === wanted).length;
  expect([count("collection collection"), count("pause flip") + count("pause slice")]).toEqual([
    result.collections,
    result.pauses,
  ]);
  expect([result.pauses > 50 * result.collections, result.pauseUs.p999 >= result.pauseUs.p99]).toEqual([true, true]);
  const whole = resultOf("run forest --size 200 --nursery 1m --pacing none");
  expect([whole.pauses, whole.checksum]).toEqual([whole.collections, result.checksum]);
});

describe.runIf(process.platform === "linux")("when it is cut short", () => {
  it.each(["SIGINT", "SIGTERM"])("%s ends a comparison quietly, with its child", async (signal) => {
    const parent = start("compare binary-trees --size 24");
    const childOf = () => spawnSync("cat", [`/proc/${parent.pid}/task/${parent.pid}/children`]).stdout.toString();
    const child = await vi.waitUntil(() => parseInt(childOf()), { timeout: 60_000 });
    parent.kill(signal as any);
    const [errors, ended] = await Promise.all([parent.stderr.toArray(), once(parent, "close")]);
    expect([errors, ended, existsSync(`/proc/${child}`)]).toEqual([[], [null, signal], false]);
  });

  it.each(["run binary-trees --size 12", `compare ${trace}`, "--help"])(
    "a closed pipe ends %s quietly",
    async (line) => {
      const running = start(line);
      running.stdout.destroy();
      expect(await Promise.all([running.stderr.toArray(), once(running, "close")])).toEqual([[], [0, null]]);
    },
  );

  it("a malformed line ends a replay whose writer goes on", async () => {
    const running = start("replay -");
    running.stdin.write(`${text.slice(0, text.indexOf("\n"))}\nnonsense\n`);
    expect(await once(running, "exit")).toEqual([2, null]);
  });
});
