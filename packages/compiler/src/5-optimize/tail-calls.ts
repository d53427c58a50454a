// A routine that ends by calling itself becomes a loop. The loop counts its turns, so that an endless recursion still overflows.

import { Label, type Operand, type Routine, type Step, Value, forEachStep, operandOf } from "../forms/steps.js";
import { INT, constantOf } from "../forms/types.js";

/** The steps that come after each block. */
type Sequels = Map<Label, readonly Step[]>;

/** Whether some steps do nothing but return a value. */
function onlyReturn([step]: readonly Step[], result: Operand, sequels: Sequels): boolean {
  const known = constantOf(result.type);
  const isResult = ({ value, type }: Operand): boolean =>
    value === result.value ||
    (known !== undefined && constantOf(type)?.value === known.value && constantOf(type) !== undefined);
  if (step.op === "return") return isResult(step.args[0]);
  if (step.op !== "jump" || !sequels.has(step.label)) return false;
  const parameter = step.label.parameters[step.args.findIndex(isResult)];
  return onlyReturn(
    sequels.get(step.label) as Step[],
    { value: parameter ?? result.value, type: result.type },
    sequels,
  );
}

export function loopTailCalls(routine: Routine): void {
  let hasCell = false;
  forEachStep(routine.steps, ({ op }) => (hasCell ||= op === "cell"));
  // A callee may have the address of its caller's cell, which the next turn would use again.
  if (hasCell) return;
  const [label, depth, deeper] = [new Label(), new Value(INT), new Value(INT)];
  const sequels: Sequels = new Map();
  let isLoop = false;
  const visit = (steps: Step[]): void => {
    for (const [i, step] of steps.entries()) {
      if (step.op === "block") sequels.set(step.label, steps.slice(i + 1, i + 2));
      step.blocks?.forEach(visit);
      if (step.op !== "call" || step.target !== routine || step.blocks) continue;
      const isEndless = steps[i + 1].op === "unreachable";
      if (isEndless || !onlyReturn(steps.slice(i + 1, i + 2), operandOf(step.result as Value), sequels)) continue;
      steps.splice(i, Infinity, { op: "jump", label, args: [...step.args, operandOf(deeper)] });
      isLoop = true;
    }
  };
  visit(routine.steps);
  if (!isLoop) return;
  label.parameters = [...routine.parameters, depth];
  routine.parameters = routine.parameters.map(({ type }) => new Value(type));
  const count: Step = { op: "primitive", name: "deeper", args: [operandOf(depth)], result: deeper };
  routine.steps = [
    {
      op: "loop",
      label,
      args: [...routine.parameters, Value.of(0)].map(operandOf),
      blocks: [[count, ...routine.steps]],
    },
  ];
}
