import type { Result } from "@catalpa/bench";
import type { HeapFlags } from "@catalpa/commands";
import { withProgress } from "@catalpa/commands/internal";
import { type Outcome, type Sample, checkAgreement, runInTurn } from "./contest.js";
import type { Extras, JobContender } from "./job.js";

export type LabSample = Sample & Result & Extras;
export type Runs = Outcome<LabSample>;

/** Runs measurements and keeps them, so that all who ask for one by its name share it. */
export class Lab {
  readonly measurements: Map<string, readonly Runs[]> = new Map();

  /** @param quick Small sizes, which show that everything runs and say little about speed. */
  constructor(
    readonly quick: boolean,
    readonly rounds: number,
    readonly strategies: HeapFlags = {},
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
