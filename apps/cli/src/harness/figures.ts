import { formatMs } from "@catalpa/bench/internal";
import type { Row } from "@catalpa/report";
import type { Outcome, Sample } from "./contest.js";

/** A measurement from each round, and the one that stands for them. With none, the contender failed or has no such figure. */
export interface Figure {
  readonly values: readonly number[];
  readonly middle: number;
  readonly format: (value: number) => string;
}

export const formatUs = (us: number): string => formatMs(us / 1000);

export const formatRatio = (ratio: number): string => ratio.toFixed(ratio < 0.1 ? 3 : 2);

function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function figure<S extends Sample>(
  { samples }: Outcome<S>,
  read: (sample: S) => number | undefined,
  format: Figure["format"],
): Figure {
  const all = samples.map((sample) => read(sample) ?? NaN);
  const values = all.some(isNaN) ? [] : all;
  return { values, middle: median(values), format };
}

/** Joins the two medians, so that a reader can check it. Its range is round by round, since those runs are neighbours in time. */
export function combine(
  a: Figure,
  b: Figure,
  join: (a: number, b: number) => number,
  format: Figure["format"],
): Figure {
  const values = a.values.map((value, round) => join(value, b.values[round]));
  return { values: values.every(Number.isFinite) ? values : [], middle: join(a.middle, b.middle), format };
}

export function ratioOf(ours: Figure, theirs: Figure): Figure {
  return combine(ours, theirs, (a, b) => a / b, formatRatio);
}

export function formatMiddle({ values, middle, format }: Figure, missing: string): string {
  return values.length === 0 ? missing : format(middle);
}

/** Empty if the rounds do not differ. */
export function formatRange({ values, format }: Figure): string {
  if (values.length === 0) return "";
  const [low, high] = [format(Math.min(...values)), format(Math.max(...values))];
  const unit = /[^\d]*$/.exec(high)?.[0] ?? "";
  return low === high ? "" : `${unit !== "" && low.endsWith(unit) ? low.slice(0, -unit.length) : low}–${high}`;
}

export function verdict({ values, middle, format }: Figure, limit: number): string {
  return values.length === 0 ? "" : `${format(limit)}: ${middle <= limit ? "met" : "missed"}`;
}

/** The medians, their ranges if any has one, and the paper's figures if there are any. */
export function rowsOf(name: string, cells: readonly (Figure | string)[], paper?: readonly string[]): Row[] {
  const ranges = cells.map((cell) => (typeof cell === "string" ? "" : formatRange(cell)));
  return [
    { cells: [name, ...cells.map((cell) => (typeof cell === "string" ? cell : formatMiddle(cell, "failed")))] },
    ...(ranges.some((text) => text !== "") ? [{ kind: "range", cells: ["  range", ...ranges] } as const] : []),
    ...(paper ? [{ kind: "paper", cells: ["  paper", ...cells.map((_, i) => paper[i] ?? "")] } as const] : []),
  ];
}

export function failureNotes(outcomes: readonly Outcome[]): string[] {
  return outcomes.flatMap(({ name, failure }) => (failure ? [`${name} failed: ${failure.message}`] : []));
}

/** The round whose time is the median, for the charts. */
export function typical<S extends Sample>({ samples }: Outcome<S>): S {
  return samples.toSorted((a, b) => a.wallMs - b.wallMs)[samples.length >> 1];
}
