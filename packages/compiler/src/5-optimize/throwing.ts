import { type Routine, forEachStep } from "../forms/steps.js";

/** The routines that an exception can come out of. */
export function findThrowing(routines: readonly Routine[]): Set<Routine> {
  const [throwing, callers] = [new Set<Routine>(), new Map<Routine, Routine[]>()];
  for (const routine of routines) {
    forEachStep(routine.steps, (step) => {
      if (step.op === "throw" && !step.blocks) throwing.add(routine);
      if (step.op === "call" && !step.blocks && !callers.get(step.target)?.push(routine))
        callers.set(step.target, [routine]);
    });
  }
  // A set's iterator also visits what is added meanwhile.
  for (const routine of throwing) for (const caller of callers.get(routine) ?? []) throwing.add(caller);
  return throwing;
}
