import { readFileSync } from "node:fs";
import { type PerformanceEntry, PerformanceObserver } from "node:perf_hooks";
import { setImmediate } from "node:timers/promises";
import { checkArgument } from "@catalpa/pages/internal";
import { PauseLog, type Run, stopwatchFor, timingOf } from "../meter.js";
import { noPhaseTimes } from "../phases.js";
import type { Timing } from "../result.js";

/** The most resident memory that this process has had. */
export function peakRssBytes(): number {
  // On Linux `maxRSS` starts at the parent's figure, so a small child of a large parent would report the parent's.
  try {
    const match = /^VmHWM:\s*(\d+) kB/m.exec(readFileSync("/proc/self/status", "utf8"));
    if (match) return Number(match[1]) * 1024;
  } catch {
    // There is no /proc here.
  }
  return process.resourceUsage().maxRSS * 1024;
}

/** Runs a program of plain JavaScript objects, and reports the pauses of V8's own collector, which have no phases. */
export async function measureV8(run: Omit<Run, "collector" | "peakRssBytes">): Promise<Timing> {
  checkArgument("measureV8", "a run", run, "program");
  const entries: PerformanceEntry[] = [];
  const observer = new PerformanceObserver((list) => {
    for (const entry of list.getEntries()) entries.push(entry);
  });
  observer.observe({ entryTypes: ["gc"] });
  try {
    const options = { ...run, collector: "v8", peakRssBytes };
    const stopwatch = stopwatchFor(options);
    const checksum = stopwatch.run(() => run.program(stopwatch));
    const endMs = performance.now();
    // Node reports collections from the event loop, which the program has been holding up.
    await setImmediate();
    await setImmediate();
    const pauses = new PauseLog(run.observers);
    for (const entry of entries.concat(observer.takeRecords())) {
      if (entry.startTime >= endMs) continue;
      pauses.add({ startMs: entry.startTime, pauseMs: entry.duration, phaseMs: noPhaseTimes() });
    }
    return timingOf(options, checksum, stopwatch, pauses);
  } finally {
    observer.disconnect();
  }
}
