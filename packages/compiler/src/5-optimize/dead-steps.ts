import { hasEffect } from "../forms/primitives.js";
import { type Routine, type Step, type Value, forEachStep } from "../forms/steps.js";

function isPure(step: Step): boolean {
  return step.op === "primitive"
    ? !hasEffect(step.name)
    : ["make", "field", "load", "cell", "caught"].includes(step.op);
}

/** Removes the steps and the labels' parameters whose values nothing needs. */
export function removeDeadSteps(routine: Routine): void {
  const [sources, needed] = [new Map<Value, Value[]>(), new Set<Value>()];
  const add = (value: Value, source: Value): unknown =>
    sources.get(value)?.push(source) ?? sources.set(value, [source]);
  forEachStep(routine.steps, (step) =>
    step.args.forEach(({ value }, i) => {
      if (step.op === "jump" || step.op === "loop") add(step.label.parameters[i], value);
      else if (isPure(step)) add(step.result as Value, value);
      else needed.add(value);
    }),
  );
  // A set's iterator also visits what is added meanwhile.
  for (const value of needed) for (const source of sources.get(value) ?? []) needed.add(source);

  const sweep = (steps: readonly Step[]): Step[] =>
    steps.filter((step) => {
      if (step.op === "jump" || step.op === "loop")
        step.args = step.args.filter((_, i) => needed.has(step.label.parameters[i]));
      step.blocks &&= step.blocks.map(sweep);
      if (step.op === "block" || step.op === "loop")
        step.label.parameters = step.label.parameters.filter((value) => needed.has(value));
      return !isPure(step) || needed.has(step.result as Value);
    });
  routine.steps = sweep(routine.steps);
}
