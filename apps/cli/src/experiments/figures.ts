import { formatMs } from "@catalpa/bench/internal";
import { median } from "@catalpa/commands/internal";
import type { Row } from "@catalpa/report";
import type { LabSample, Runs } from "./lab.js";

/** A measurement from each round. With none, the contender failed. */
export interface Figure {
  readonly values: readonly number[];
  readonly format: (value: number) => string;
}

export const formatUs = (us: number): string => formatMs(us / 1000);

export function figure({ samples }: Runs, read: (sample: LabSample) => number, format: Figure["format"]): Figure {
  return { values: samples.map(read), format };
}

/** Two figures combined round by round, since the runs of one round are neighbours in time. */
export function combine(
  a: Figure,
  b: Figure,
  join: (a: number, b: number) => number,
  format: Figure["format"],
): Figure {
  return { values: b.values.length === 0 ? [] : a.values.map((value, round) => join(value, b.values[round])), format };
}

export function verdict({ values, format }: Figure, limit: number): string {
  return values.length === 0 ? "" : `${format(limit)}: ${median(values) <= limit ? "met" : "missed"}`;
}

/** The medians, their ranges if any has one, and the paper's figures if there are any. */
export function rowsOf(name: string, cells: readonly (Figure | string)[], paper?: readonly string[]): Row[] {
  const middle = (cell: Figure): string => (cell.values.length === 0 ? "failed" : cell.format(median(cell.values)));
  const range = ({ values, format }: Figure): string => {
    if (values.length === 0) return "";
    const [low, high] = [format(Math.min(...values)), format(Math.max(...values))];
    const unit = /[^\d]*$/.exec(high)?.[0] ?? "";
    return low === high ? "" : `${unit !== "" && low.endsWith(unit) ? low.slice(0, -unit.length) : low}–${high}`;
  };
  const ranges = cells.map((cell) => (typeof cell === "string" ? "" : range(cell)));
  return [
    { cells: [name, ...cells.map((cell) => (typeof cell === "string" ? cell : middle(cell)))] },
    ...(ranges.some((text) => text !== "") ? [{ kind: "range", cells: ["  range", ...ranges] } as const] : []),
    ...(paper ? [{ kind: "paper", cells: ["  paper", ...cells.map((_, i) => paper[i] ?? "")] } as const] : []),
  ];
}

export function failureNotes(outcomes: readonly Runs[]): string[] {
  return outcomes.flatMap(({ name, failure }) => (failure ? [`${name} failed: ${failure.message}`] : []));
}

/** The round whose time is the median, for the charts. */
export function typical({ samples }: Runs): LabSample {
  return samples.toSorted((a, b) => a.wallMs - b.wallMs)[samples.length >> 1];
}
