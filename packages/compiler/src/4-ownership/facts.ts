// What every inquiry needs to know of the program.

import { Holders, type Shape, type Slot } from "../forms/shapes.js";
import { type Module, type Routine, forEachStep } from "../forms/steps.js";
import type { Variable } from "../forms/tree.js";
import type { Type } from "../forms/types.js";
import type { Place, Refusals } from "../refusals.js";
import { Lifetimes } from "./lifetimes.js";

export class Facts {
  readonly holders: Holders;
  /** The variables in memory at which a write starts, with the routines that load or store them. */
  readonly roots: Map<Variable, { readonly slot: Slot; readonly users: Set<Routine> }> = new Map();
  /** For each variable in memory, its slot, and the first place that stores to it. */
  readonly slots: Map<Variable, Slot> = new Map();
  readonly stores: Map<Variable, Place> = new Map();
  /** By kind of object that the user's code writes to, the routines that do. The instances of a class are one kind. */
  readonly writers: Map<object, Set<Routine>> = new Map();
  readonly #callers: Map<Routine, Map<Routine, boolean>> = new Map();
  readonly #lifetimes: Map<Routine, Lifetimes> = new Map();
  readonly #cells: Map<Variable, Set<Shape>> = new Map();

  constructor(
    module: Module,
    readonly routines: readonly Routine[],
    readonly refusals: Refusals,
  ) {
    this.holders = new Holders(module.shapes);
    for (const shape of module.shapes) if (shape.variable) this.#cells.set(shape.variable, this.holders.of([shape]));
    for (const routine of routines) this.#survey(routine);
    // If a function is passed a closure over one of its own cells, then the name of that variable means two of them.
    for (const routine of routines)
      for (const variable of this.#cells.keys())
        if (variable.owner === routine.fn && this.isPassed(variable, routine)) this.roots.delete(variable);
  }

  /** Each with whether all its calls are by `new`. */
  callersOf(routine: Routine): ReadonlyMap<Routine, boolean> {
    return this.#callers.get(routine) ?? new Map();
  }

  lifetimesOf(routine: Routine): Lifetimes {
    return (
      this.#lifetimes.get(routine) ?? (this.#lifetimes.set(routine, new Lifetimes(routine)).get(routine) as Lifetimes)
    );
  }

  /** Whether a value of a type can hold the address of a variable's cell. */
  reachesCell({ shapes }: Type, variable: Variable): boolean {
    return shapes.some((shape) => this.#cells.get(variable)?.has(shape));
  }

  isPassed(variable: Variable, { parameters }: Routine): boolean {
    return parameters.some(({ type }) => this.reachesCell(type, variable));
  }

  #survey(routine: Routine): void {
    forEachStep(routine.steps, (step) => {
      if (step.op === "call") {
        const callers = this.#callers.get(step.target) ?? new Map<Routine, boolean>();
        this.#callers.set(step.target, callers.set(routine, step.isNew === true && callers.get(routine) !== false));
      } else if (step.op === "change" && step.place) {
        for (const shape of step.change.path.flatMap(({ shapes }) => shapes)) {
          const kind = shape.class ?? shape;
          this.writers.set(kind, (this.writers.get(kind) ?? new Set<Routine>()).add(routine));
        }
      } else if (step.op === "load" || step.op === "store") {
        const { variable, slot, place } = step;
        this.slots.set(variable, slot);
        if (step.op === "store" && place && !this.stores.has(variable)) this.stores.set(variable, place);
        if (!variable.isWritten || variable.source?.isLibrary) return;
        this.roots.set(variable, { slot, users: (this.roots.get(variable)?.users ?? new Set<Routine>()).add(routine) });
      }
    });
  }
}
