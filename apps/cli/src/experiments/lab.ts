import type { Result } from "@catalpa/bench";
import { type Outcome, type Sample, checkAgreement, runInTurn, withProgress } from "@catalpa/commands/internal";
import type { HeapFlags } from "@catalpa/commands";
import type { Section } from "@catalpa/report";
import type { Extras, JobContender } from "../job.js";

export type LabSample = Sample & Result & Extras;
export type Runs = Outcome<LabSample>;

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

/** Runs the experiments' measurements, and keeps them. Experiments that ask for the same ones share them. */
export class Lab {
  readonly measurements: Map<string, readonly Runs[]> = new Map();

  /** @param quick Small sizes, which show that everything runs and say little about speed. */
  constructor(
    readonly quick: boolean,
    readonly rounds: number,
    readonly strategies: HeapFlags,
  ) {}

  /** Throws if the first contender fails, or if two disagree on the checksum. Any other may fail. */
  async measure(
    name: string,
    contenders: readonly JobContender[],
    rounds: number = this.rounds,
  ): Promise<readonly Runs[]> {
    const known = this.measurements.get(name);
    if (known) return known;
    const chosen = contenders.map((one) => one.withFlags?.(this.strategies) ?? one);
    const outcomes = await withProgress(name, ({ show }) => runInTurn<LabSample>(chosen, rounds, show));
    checkAgreement(outcomes);
    this.measurements.set(name, outcomes);
    return outcomes;
  }
}
