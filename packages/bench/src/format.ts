import type { Percentiles } from "./histogram.js";
import { PHASES } from "./phases.js";
import type { ReplayResult, Result } from "./result.js";

function threeDigits(value: number): string {
  return value >= 99.95 ? value.toFixed(0) : value >= 9.995 ? value.toFixed(1) : value.toFixed(2);
}

export function formatMs(ms: number): string {
  if (ms >= 999.5) return `${threeDigits(ms / 1000)} s`;
  return ms >= 0.9995 ? `${threeDigits(ms)} ms` : `${threeDigits(ms * 1000)} µs`;
}

export function formatBytes(bytes: number): string {
  const units = ["B", "KiB", "MiB", "GiB", "TiB"];
  const power = Math.min(units.length - 1, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${power === 0 ? bytes : threeDigits(bytes / 1024 ** power)} ${units[power]}`;
}

export function formatCount(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function formatPercent(share: number): string {
  const percent = share * 100;
  return `${percent > 0 && percent < 0.1 ? percent.toFixed(3) : threeDigits(percent)}%`;
}

function formatPercentiles({ p50, p95, p99, p999, max }: Percentiles): string {
  return Object.entries({ p50, p95, p99, "p99.9": p999, max })
    .flatMap(([name, us]) => (us === undefined ? [] : `${name} ${formatMs(us / 1000)}`))
    .join("   ");
}

/** A result's figures for a person to read, each with its name. */
export function resultRows(result: Result | ReplayResult): [name: string, value: string][] {
  const { collections, pauses = collections, mutatorUtilization } = result;
  const rows: [string, string][] = [
    ["checksum", result.checksum],
    ["time", `${formatMs(result.wallMs)}, ${formatPercent(result.gcMs / result.wallMs || 0)} of it collecting`],
    ["collections", pauses === collections ? String(collections) : `${collections}, in ${formatCount(pauses)} pauses`],
  ];
  if ("events" in result) {
    const { events, checks, allocatedObjects, liveObjects, parseMs, wallMs } = result;
    const rate = `${formatCount((events / (wallMs + parseMs)) * 1000)} a second with ${formatMs(parseMs)} of parsing`;
    rows.splice(
      1,
      0,
      ["events", `${formatCount(events)}, ${formatCount(checks)} of them checks; ${rate}`],
      ["objects", `${formatCount(allocatedObjects)}, ${formatCount(liveObjects)} held at the end`],
    );
  }
  if (pauses > 0) {
    const phases = PHASES.filter((phase) => result.phaseMs[phase] > 0);
    rows.push(["pauses", formatPercentiles(result.pauseUs)]);
    if (mutatorUtilization !== undefined) {
      rows.push(["utilization", `the program had at least ${formatPercent(mutatorUtilization)} of any 10 ms`]);
    }
    rows.push(["phases", phases.map((phase) => `${phase} ${formatMs(result.phaseMs[phase])}`).join("   ")]);
  }
  if (result.taskUs) rows.push(["tasks", formatPercentiles(result.taskUs)]);
  const survived = result.collections > 0 ? `, ${formatPercent(result.survivalRate)} survived` : "";
  rows.push(["allocated", formatBytes(result.allocatedBytes) + survived]);
  if (result.collections > 0) rows.push(["peak live", formatBytes(result.maxLiveBytes)]);
  rows.push(["peak heap", formatBytes(result.peakHeapBytes)]);
  if (result.peakRssBytes > 0) rows.push(["peak RSS", `${formatBytes(result.peakRssBytes)} (the whole process)`]);
  return rows;
}

export function formatResult(result: Result | ReplayResult): string {
  return resultRows(result)
    .map(([name, value]) => `  ${name.padEnd(12)} ${value}`)
    .join("\n");
}
