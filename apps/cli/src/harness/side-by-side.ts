import { asText, formatTable, printLine } from "@catalpa/commands/internal";
import type { Section } from "@catalpa/report";
import type { Outcome } from "./contest.js";
import { type Figure, failureNotes, figure, formatMiddle, formatRange, ratioOf, verdict } from "./figures.js";
import type { Metric } from "./metrics.js";

/** The most that the first contender's figure may be, as a ratio to another's, by the name of the metric. */
export type Targets = Readonly<Record<string, number>>;

type Figures = Pick<Section, "tables" | "notes">;

/** Tabulates the medians, and the ratios of the first contender's to each other's. It leaves out what nobody has measured. */
export function sideBySide(
  [own, ...others]: readonly (Outcome & { readonly targets?: Targets })[],
  metrics: readonly Metric[],
): Figures {
  const peers = others.filter(({ failure }) => !failure);
  const rows = metrics.flatMap(({ name, read, format }) => {
    const [ours, ...theirs] = [own, ...peers].map((one): Figure => figure(one, read, format));
    if ([ours, ...theirs].every(({ values }) => values.length === 0)) return [];
    const cells = peers.flatMap(({ targets }, i) => {
      const ratio = ratioOf(ours, theirs[i]);
      const judged = targets ? [name in targets ? verdict(ratio, targets[name]) : ""] : [];
      return [formatMiddle(theirs[i], "–"), formatMiddle(ratio, ""), formatRange(ratio), ...judged];
    });
    return [{ cells: [name, formatMiddle(ours, "–"), ...cells] }];
  });
  const headings = peers.flatMap(({ name, targets }) => [name, "ratio", "by round", ...(targets ? ["target"] : [])]);
  return { tables: [{ columns: ["", own.name, ...headings], rows }], notes: failureNotes(others) };
}

export function printFigures({ tables, notes }: Figures): void {
  const parts = tables.map(({ columns, rows }) => formatTable([columns, ...rows.map(({ cells }) => cells)]));
  if (notes.length > 0) parts.push(notes.map(asText).join("\n"));
  printLine(parts.join("\n\n"));
}
