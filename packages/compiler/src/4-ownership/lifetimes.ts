// For how long each value of a routine is needed. Steps are numbered in the order in which they are written.

import type { Routine, Step, Value } from "../forms/steps.js";

export class Lifetimes {
  /** By step, the number of the last one inside it, or its own. */
  readonly #ends: Map<Step, number> = new Map();
  readonly #lastUses: Map<object, number | Step> = new Map();
  #count: number = 0;

  constructor(routine: Routine) {
    this.#visit(routine.steps, [], new Map());
  }

  /** Whether a value is used on no path that leads on from a step. */
  isOver(value: Value, step: Step): boolean {
    const last = this.#lastUses.get(value) ?? -1;
    return (typeof last === "number" ? last : (this.#ends.get(last) as number)) <= (this.#ends.get(step) as number);
  }

  /** A value that is used in a loop, and given outside it, is needed until that loop's end. */
  #visit(steps: readonly Step[], loops: readonly Step[], depths: Map<Value, number>): void {
    for (const step of steps) {
      this.#count++;
      for (const { value } of step.args) this.#lastUses.set(value, loops[depths.get(value) ?? 0] ?? this.#count);
      const inner = step.op === "loop" ? [...loops, step] : loops;
      const given =
        step.op === "block" || step.op === "loop" ? step.label.parameters : step.result ? [step.result] : [];
      for (const value of given) depths.set(value, inner.length);
      for (const block of step.blocks ?? []) this.#visit(block, inner, depths);
      this.#ends.set(step, (this.#count += Number(step.op === "loop")));
    }
  }
}
