// Finds the parameters of labels that need not be objects, since only their fields are read.

import { type Routine, type Step, type Value } from "../forms/steps.js";

const MAX_FIELDS = 12;

function maySplit({ type: { bits, shapes } }: Value): boolean {
  const [shape] = shapes;
  return (
    bits === 0 &&
    shapes.length === 1 &&
    shape.kind !== "cell" &&
    (shape.kind !== "array" || shape.isTuple) &&
    shape.fields.length <= MAX_FIELDS
  );
}

export function findSplittable(routine: Routine): Set<Value> {
  /** For each that may still be split, how many loops it lies in. */
  const candidates = new Map<Value, number>();
  const [made, flows] = [new Set<Value>(), [] as [from: Value, to: Value, depth: number][]];
  // An object can be made after its loop, once. Its identity would show if it were made twice.
  const needWhole = (value: Value, depth: number): boolean =>
    (depth >= (candidates.get(value) ?? Infinity) || value.type.shapes[0]?.isCompared) && candidates.delete(value);
  const visit = (steps: readonly Step[], depth: number): void => {
    for (const step of steps) {
      const inner = depth + Number(step.op === "loop");
      if (step.op === "block" || step.op === "loop")
        for (const parameter of step.label.parameters.filter(maySplit)) candidates.set(parameter, inner);
      if (step.op === "make") made.add(step.result as Value);
      step.args.forEach(({ value }, i) => {
        if (step.op === "jump" || step.op === "loop") flows.push([value, step.label.parameters[i], depth]);
        else if (step.op !== "field") needWhole(value, depth);
      });
      for (const block of step.blocks ?? []) visit(block, inner);
    }
  };
  visit(routine.steps, 0);
  for (let isLess = true; isLess;) {
    isLess = flows.filter(([from, to, depth]) => !candidates.has(to) && needWhole(from, depth)).length > 0;
    // Splitting pays only where a new object arrives.
    const fed = new Set(made);
    for (let size = 0; size < fed.size;) {
      size = fed.size;
      for (const [from, to] of flows) if (fed.has(from) && candidates.has(to)) fed.add(to);
    }
    for (const candidate of candidates.keys()) if (!fed.has(candidate)) isLess = candidates.delete(candidate);
  }
  return new Set(candidates.keys());
}
