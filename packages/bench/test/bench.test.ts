import { afterEach, expect, it, vi } from "vitest";
import { DurationHistogram, measure } from "../src/index.js";
import { formatBytes, formatMs, formatResult } from "../src/internal.js";
import { measureV8 } from "../src/node/index.js";
import { PhaseIndex, PauseTotals, PhaseTimer } from "../src/timing.js";

afterEach(() => vi.restoreAllMocks());

function useClock() {
  const clock = { ms: 100 };
  vi.spyOn(performance, "now").mockImplementation(() => clock.ms);
  return clock;
}

it("gives percentiles to three digits and the exact maximum", () => {
  const histogram = new DurationHistogram();
  expect(histogram.percentilesUs()).toEqual({ p50: 0, p95: 0, p99: 0, p999: 0, max: 0 });
  for (let us = 1; us <= 10_000; us++) histogram.record(us / 1000);
  const { p50, p95, p99, max } = histogram.percentilesUs();
  for (const ratio of [p50 / 5000, p95 / 9500, p99 / 9900]) expect(Math.abs(ratio - 1)).toBeLessThan(0.001);
  expect(max).toBe(10_000);
  expect(() => histogram.record(NaN)).toThrow(RangeError);
});

it("measures a program's pauses, phases and tasks", () => {
  const clock = useClock();
  const startMs = clock.ms;
  const listeners = new Set();
  const totals = { collections: 2, allocatedBytes: 2048, survivalRate: 0.5, maxLiveBytes: 1024, peakHeapBytes: 4096 };
  const heap = {
    stats: () => (clock.ms === startMs ? { ...totals, collections: 0, allocatedBytes: 0 } : totals),
    onCollection: (listener) => listeners.add(listener) && (() => listeners.clear()),
  };
  const timer = new PhaseTimer();
  const program = (tasks) => {
    for (const youngMs of [1, 3]) {
      tasks.start();
      clock.ms += 10;
      timer.start();
      clock.ms += youngMs;
      timer.lap(PhaseIndex.Young);
      clock.ms += 2;
      timer.lap(PhaseIndex.Release);
      for (const listener of listeners) listener(timer.end());
    }
    return "42";
  };
  const result = measure(heap, { workload: "w", collector: "c", program });
  expect(result).toMatchObject({ ...totals, checksum: "42", wallMs: 28, gcMs: 8, phaseMs: { young: 4, release: 4 } });
  expect([result.pauseUs.max, result.taskUs.max, listeners.size]).toEqual([5000, 15_000, 0]);
  expect(result).toMatchObject({ pauses: 2, mutatorUtilization: 0.5 });
  expect(formatResult(result)).toContain("28.0 ms, 28.6% of it collecting");
});

it("finds the least utilization of any 10 ms, and percentiles to within 3.2%", () => {
  let state = 1;
  const random = (bound) => (state = (state * 48271) % 2147483647) % bound;
  for (const longest of [1, 3, 40, 200]) {
    const [totals, ticks, lengths] = [new PauseTotals(), [], []];
    // A tick is 1/64 ms.
    for (let i = 0; i < 2000; i++) {
      ticks.push(...Array(1 + random(longest)).fill(0));
      lengths.push(1 + random(longest));
      totals.add(ticks.length / 64, lengths[i] / 64);
      ticks.push(...Array(lengths[i]).fill(1));
    }
    let [paused, most] = [0, 0];
    ticks.forEach((tick, i) => (most = Math.max(most, (paused += tick - (ticks[i - 640] ?? 0)))));
    expect(totals.mutatorUtilization).toBeCloseTo(1 - most / 640, 9);
    lengths.sort((a, b) => a - b);
    for (const [key, rank] of Object.entries({ p50: 1000, p95: 1900, p99: 1980, p999: 1998, max: 2000 })) {
      expect(totals.percentilesUs()[key] / ((lengths[rank - 1] * 1000) / 64)).toSatisfy((r) => r >= 1 && r < 1.0321);
    }
  }
});

it("sees V8's own collections", async () => {
  const program = () => String(Array.from({ length: 2e6 }, (_, i) => ({ i })).length);
  const timing = await measureV8({ workload: "w", program });
  expect(timing).toMatchObject({ collector: "v8", checksum: "2000000" });
  expect(timing.collections).toBeGreaterThan(0);
  expect(timing.peakRssBytes).toBeGreaterThan(2e6 * 16);
});

it("formats sizes and times", () => {
  expect([0, 1023, 1536, 2 ** 30].map(formatBytes)).toEqual(["0 B", "1023 B", "1.50 KiB", "1.00 GiB"]);
  expect([0.026, 12.34, 2270].map(formatMs)).toEqual(["26.0 µs", "12.3 ms", "2.27 s"]);
});
