// The writes to one kind of object are checked together, and only values that can hold such an object are followed.

import type { Shape } from "../forms/shapes.js";
import type { Routine } from "../forms/steps.js";
import type { Variable } from "../forms/tree.js";
import type { Type } from "../forms/types.js";
import { type Place, showPlace } from "../refusals.js";
import { Check } from "./check.js";
import type { Facts } from "./facts.js";
import { type Blame, type Holder, Sharing } from "./sharing.js";

export interface WriteAt {
  readonly depth: number;
  /** Whether this is the object that the program changes, and not one on the way to that. */
  readonly isLast: boolean;
  readonly blame: Blame;
}

/** What a call of a routine does. The variables in memory that it uses count as further parameters, and as further results. */
export interface Summary {
  readonly variables: readonly Variable[];
  /** For each parameter, and then for each variable. */
  readonly inputs: readonly Holder[];
  /** For the result, and then for each variable. */
  readonly outputs: readonly Holder[];
  readonly sharing: Sharing;
  readonly writes: Map<string, WriteAt & { readonly input: number }>;
  readonly assignments: Map<Variable, Place>;
  readonly users: Set<Routine>;
}

const COPY =
  "Finish filling it before you give it away, or make a changed copy, as with [...list, item] or { ...object, key: value }.";

export class Inquiry {
  readonly #facts: Facts;
  readonly #written: ReadonlySet<Shape>;
  readonly #holders: ReadonlySet<Shape>;
  readonly #followed: ReadonlySet<Variable>;
  readonly #variables: Map<Routine, Variable[]> = new Map();
  readonly #summaries: Map<Routine, Summary> = new Map();
  readonly #pending: Set<Routine>;

  constructor(facts: Facts, written: ReadonlySet<Shape>, writers: Iterable<Routine>) {
    [this.#facts, this.#written, this.#holders, this.#pending] = [
      facts,
      written,
      facts.holders.of(written),
      new Set(writers),
    ];
    this.#followed = new Set(
      [...facts.roots].flatMap(([variable, { slot }]) => (this.follows(slot.type) ? [variable] : [])),
    );
    for (const variable of this.#followed) {
      const users = new Set(facts.roots.get(variable)?.users);
      for (const user of users) {
        if (variable.storage === "cell" && user.fn === variable.owner) continue;
        if (!this.#variables.get(user)?.push(variable)) this.#variables.set(user, [variable]);
        for (const caller of facts.callersOf(user).keys()) users.add(caller);
      }
    }
  }

  run(): void {
    // A set's iterator also visits what is added meanwhile.
    for (const routine of this.#pending) {
      this.summaryOf(routine);
      this.#pending.delete(routine);
      if (!new Check(this, routine, this.#facts.lifetimesOf(routine)).isMore) continue;
      const { users, writes } = this.summaryOf(routine);
      // `new` gives a constructor an object that nothing else has.
      const isOnlyOnSelf = [...writes.values()].every(({ input }) => input === 0);
      for (const [caller, isAlwaysNew] of writes.size > 0 ? this.#facts.callersOf(routine) : [])
        if (!isAlwaysNew || !isOnlyOnSelf) this.#pending.add(caller);
      for (const user of users) this.#pending.add(user);
    }
  }

  follows({ shapes }: Type): boolean {
    return shapes.some((shape) => this.#holders.has(shape));
  }

  isWritten({ shapes }: Type): boolean {
    return shapes.some((shape) => this.#written.has(shape));
  }

  /** Whether what a variable in memory holds is followed. What any other holds has been given away. */
  isFollowed(variable: Variable): boolean {
    return this.#followed.has(variable);
  }

  variablesOf(routine: Routine): readonly Variable[] {
    return this.#variables.get(routine) ?? [];
  }

  placeOfStore(variable: Variable): Place | undefined {
    return this.#facts.stores.get(variable);
  }

  /** @param user Is checked again whenever the summary grows. */
  summaryOf(routine: Routine, user?: Routine): Summary {
    if (!this.#summaries.has(routine)) {
      const variables = this.variablesOf(routine);
      const [inputs, outputs] = [
        [...routine.parameters, ...variables].map(() => ({})),
        [routine, ...variables].map(() => ({})),
      ];
      this.#summaries.set(routine, {
        variables,
        inputs,
        outputs,
        sharing: new Sharing(),
        writes: new Map(),
        assignments: new Map(),
        users: new Set(),
      });
      this.#pending.add(routine);
    }
    const summary = this.#summaries.get(routine) as Summary;
    if (user) summary.users.add(user);
    return summary;
  }

  report({ write, name, escape }: Blame, cause: "shared" | "cycle" | "path", use: Place | undefined): void {
    const object = name === "" ? "an object" : name;
    const where = showPlace(escape ?? write);
    const messages = {
      shared: `This writes to ${object}, which has been given away: it escaped at ${where}${use ? `, and is used again at ${showPlace(use)}` : ""}. ${COPY}`,
      cycle: `This would put ${object} inside itself: it escaped at ${where}. Values cannot have cycles. Refer to it by an index or a key instead.`,
      path: `This changes ${object} in the middle of another write to it, at ${showPlace(use ?? write)}. Compute that write's value in a statement of its own.`,
    };
    this.#facts.refusals.add(write, messages[cause]);
  }
}
