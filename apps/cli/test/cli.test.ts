import { expect, it } from "vitest";
import { catalpa, expectRefusal } from "./helpers.js";

it("prints the program's output and a summary", () => {
  const { status, stdout, stderr } = catalpa("run binary-trees --size 10 --nursery 64k");
  expect([status, stderr]).toEqual([0, ""]);
  expect(stdout).toMatch(
    /^stretch tree of depth 11\t check: 4095\n[^]*wasm engine, 64 KiB slices, 64 KiB nursery[^]*pauses +p50[^]*p99.9/,
  );
});

it("prints one JSON object with the result fields", () => {
  const flags = "--nursery 64k --page 2KiB --max-heap 8mb --rc eager --roots precise --engine ts --verify --stress 500";
  const result = JSON.parse(catalpa(`run binary-trees --size 10 --json ${flags}`).stdout);
  expect(result).toMatchObject({
    ...{ workload: "binary-trees", collector: "catalpa", checksum: "135854", allocatedBytes: 135_854 * 12 },
    ...{ collections: 271, settings: { nurseryBytes: 65536, pageBytes: 2048, maxHeapBytes: 2 ** 23, verify: true } },
  });
  expect(result.settings).toMatchObject({ rc: "eager", roots: "precise", engine: "ts" });
  const { wallMs, gcMs, pauseUs, survivalRate, maxLiveBytes, peakHeapBytes, peakRssBytes } = result;
  const rising = (...values) => values.every((value, i) => i === 0 || value >= values[i - 1]);
  expect(rising(0, pauseUs.p50, pauseUs.p95, pauseUs.p99, pauseUs.max, gcMs * 1000, wallMs * 1000)).toBe(true);
  expect(rising(0, survivalRate, 1, maxLiveBytes, peakHeapBytes, peakRssBytes)).toBe(true);
});

it("runs where eval is forbidden", () => {
  const { stdout } = catalpa("run binary-trees --size 10 --nursery 64k --json", {
    nodeFlags: ["--disallow-code-generation-from-strings"],
  });
  expect(JSON.parse(stdout).checksum).toBe("135854");
});

it.each([
  ["run binary-trees --nursery 1k", 2, /--nursery must be .* from 64 KiB/],
  ["run binary-trees --page 3k", 2, /--page must be a power of two/],
  ["run binary-trees --max-heap 5g", 2, /--max-heap must be .* to 4 GiB/],
  ["run binary-trees --nursery lots", 2, /Give a size such as/],
  ["run binary-trees --rc \u001b[2J", 2, /--rc must be "budgeted" or "eager"/],
  ["run binary-trees --size 99", 2, /--size must be .* to 26/],
  ["run \u001b[2J", 2, /binary-trees/],
  ["run binary-trees --max-heap 1m --json", 1, /The heap is full at 1 MiB/],
])("answers %j with status %i and a sentence", (line, status, message) => {
  expectRefusal(catalpa(line), status, message);
});

it("lists the workloads in its help", () => {
  expect(catalpa("--help")).toMatchObject({ status: 0, stdout: expect.stringMatching(/Workloads:\n {2}binary-trees/) });
});
