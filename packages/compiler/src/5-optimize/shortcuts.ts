// An inlined test gives true or false, or an object or null, only for its caller to test that again. Here such a jump goes straight to
// where the second test would send it.

import {
  type Label,
  type Operand,
  type Routine,
  type Step,
  type StepOf,
  type Value,
  forEachStep,
} from "../forms/steps.js";
import { intersect, isNever } from "../forms/types.js";

type Jump = StepOf<"block" | "loop" | "jump">;

/** The first step that runs in a list, and the blocks that it lies in. */
function firstOf(steps: readonly Step[], blocks: Jump[] = []): [Step, Jump[]] {
  const [step] = steps;
  return step.op === "block" ? firstOf(step.blocks?.[0] ?? [], [...blocks, step]) : [step, blocks];
}

function addTo<Key, Item>(map: Map<Key, Item[]>, key: Key, item: Item): void {
  if (!map.get(key)?.push(item)) map.set(key, [item]);
}

/** Returns whether it has changed anything. */
export function shortenJumps(routine: Routine): boolean {
  const [jumps, uses] = [new Map<Label, Jump[]>(), new Map<Value, Operand[]>()];
  forEachStep(routine.steps, (step) => {
    if (step.op === "jump") addTo(jumps, step.label, step);
    for (const operand of step.args) addTo(uses, operand.value, operand);
  });
  let isShorter = false;
  const visit = (steps: Step[]): void => {
    for (let at = 0; at < steps.length; at++) {
      const block = steps[at];
      block.blocks?.forEach(visit);
      if (block.op !== "block" || block.label.parameters.length !== 1 || at + 1 === steps.length) continue;
      const [[parameter], [test, around]] = [block.label.parameters, firstOf([steps[at + 1]])];
      if (test.op !== "switch" || test.args[0].value !== parameter) continue;
      const others = (uses.get(parameter) ?? []).filter((operand) => operand !== test.args[0]);
      let isMoved = false;
      for (const jump of (jumps.get(block.label) ?? []).filter(({ label }) => label === block.label)) {
        const fits = (type: Operand["type"]): boolean => !isNever(intersect(type, jump.args[0].type));
        const [next, ...more] = (test.blocks ?? []).filter((_, i) => fits(test.cases[i])).flat();
        // The parameter gets no value on the shorter way, so nothing there may use it.
        if (next?.op !== "jump" || more.length > 0 || others.some(({ type }) => fits(type))) continue;
        Object.assign(jump, { label: next.label, args: [...next.args] });
        isShorter = isMoved = true;
      }
      // The jumps may now go to the blocks around the test, so those must be around them too.
      if (isMoved && around.length > 0) around[around.length - 1].blocks?.[0].unshift(...steps.splice(at--, 1));
    }
  };
  visit(routine.steps);
  return isShorter;
}
