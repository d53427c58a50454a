// A cell lies in its function's frame, so a closure that has its address must not outlive the call, or the turn of a loop, that made it.

import { type Module, type Routine, type Step, forEachStep } from "../forms/steps.js";
import type { Variable } from "../forms/tree.js";
import { type Place, showPlace } from "../refusals.js";
import type { Facts } from "./facts.js";

/** @param escape Where the closure gets away, if that is known. */
function refuse(facts: Facts, variable: Variable, escape: Place | undefined): void {
  const { name, uses, owner } = variable;
  const inner = uses.filter(({ fn }) => fn !== owner);
  const changes = [...inner, ...uses].filter(({ kind }) => kind === "assign" || kind === "write");
  const where = `a function that uses it escaped at ${showPlace(escape ?? inner[0]?.fn.place ?? (owner?.place as Place))}`;
  for (const { place } of changes.slice(0, 1))
    facts.refusals.add(
      place,
      `${name} changes here, and ${where}, and so outlives it. Return the new value instead, or make ${name} a variable of the module.`,
    );
  if (changes.length === 0 && inner.length > 0)
    facts.refusals.add(
      inner[0].place,
      `${name} has no value yet when ${where}. A function keeps the values that it is made with. Declare ${name} before it, or at the top of the module.`,
    );
}

function placeOfReturn(facts: Facts, { steps }: Routine, variable: Variable): Place | undefined {
  let found: Place | undefined;
  forEachStep(steps, ({ op, args, place }) => {
    if (op === "return" && facts.reachesCell(args[0].type, variable)) found ??= place;
  });
  return found;
}

function loopsIn(steps: readonly Step[], depth: number): Step[] {
  if (depth === 0) return [];
  return steps.flatMap((step) =>
    step.op === "loop"
      ? [step, ...loopsIn(step.blocks?.[0] ?? [], depth - 1)]
      : loopsIn(step.blocks?.flat() ?? [], depth),
  );
}

export function checkCells(module: Module, facts: Facts): void {
  const holding = [...facts.slots].filter(([, { type }]) => type.shapes.length > 0);
  for (const routine of facts.routines) {
    /** @param outer The cells that were made outside the innermost loop. */
    const visit = (
      steps: readonly Step[],
      loops: readonly Step[],
      outer: readonly Variable[],
      made: Variable[],
    ): void => {
      for (const step of steps) {
        if (step.op === "loop") visit(step.blocks?.[0] ?? [], [...loops, step], [...outer, ...made], []);
        else for (const block of step.blocks ?? []) visit(block, loops, outer, made);
        if (step.op !== "cell") continue;
        const { variable } = step;
        // The variable of a `for` has one cell, made just before the loop, which stands for a new one in each turn.
        const [around, before] = variable.extent.turn
          ? [loopsIn(routine.steps, loops.length + 1), [...outer, ...made]]
          : [loops, outer];
        made.push(variable);
        const outlives = (other: Variable): boolean =>
          other.storage === "global" || before.includes(other) || facts.isPassed(other, routine);
        const [kept] = holding.find(([other, { type }]) => facts.reachesCell(type, variable) && outlives(other)) ?? [];
        const carried = around.flatMap((loop) => (loop.op === "loop" ? loop.label.parameters : []));
        if (kept) refuse(facts, variable, facts.stores.get(kept));
        else if ([routine.result, module.thrown, ...carried].some(({ type }) => facts.reachesCell(type, variable)))
          refuse(facts, variable, placeOfReturn(facts, routine, variable));
      }
    };
    visit(routine.steps, [], [], []);
  }
}
