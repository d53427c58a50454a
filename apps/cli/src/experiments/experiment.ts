import type { HeapFlags } from "@catalpa/commands";
import type { Section } from "@catalpa/report";
import type { Lab } from "../harness/index.js";

export interface Pacing {
  /** What follows a name in a table. */
  readonly suffix: string;
  readonly flags: HeapFlags;
  readonly isPapers: boolean;
}

/** The paper's tables show both: the default, and the paper's own algorithm. */
export const PACINGS: readonly Pacing[] = [
  { suffix: "", flags: {}, isPapers: false },
  { suffix: ", whole", flags: { pacing: "none" }, isPapers: true },
];
export const PACING_NOTE: string =
  "“Whole” is the paper's algorithm, with one pause for each collection. The other rows are sliced.";

export interface Experiment {
  readonly name: string;
  readonly title: string;
  run(lab: Lab): Promise<Omit<Section, "title">>;
}
