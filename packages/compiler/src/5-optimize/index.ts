// Pass 5: inlines calls, and keeps in locals the objects that never leave their routine. Most small objects are then never born.
// Binaryen and the engine do the usual optimizations afterwards.

import { type Module, type Routine, calleesOf, forEachStep, reachableFrom } from "../forms/steps.js";
import { isNever } from "../forms/types.js";
import { removeDeadSteps } from "./dead-steps.js";
import { rewrite } from "./rewrite.js";
import { shortenJumps } from "./shortcuts.js";
import { findSplittable } from "./splitting.js";
import { loopTailCalls } from "./tail-calls.js";
import { findThrowing } from "./throwing.js";

/** In steps. A routine is inlined if it is tiny, or small and likely to spare an object, or has one caller. */
const [TINY, SMALL, CALLED_ONCE] = [24, 120, 600];
/** No routine grows beyond this by inlining, since the engine is slow to compile very large ones. */
const MAX_SIZE = 2500;
const ROUNDS = 3;

function sizeOf({ steps }: Routine): number {
  let size = 0;
  forEachStep(steps, ({ op }) => (size += Number(op !== "block" && op !== "jump" && op !== "unreachable")));
  return size;
}

function hasLoop({ steps }: Routine): boolean {
  let found = false;
  forEachStep(steps, ({ op }) => (found ||= op === "loop"));
  return found;
}

/** Whether it gives an object that it has made itself. */
function makesResult(routine: Routine): boolean {
  let found = false;
  forEachStep(
    routine.steps,
    (step) =>
      (found ||=
        step.op === "make" &&
        (step.shape.kind !== "array" || step.shape.isTuple) &&
        routine.result.type.shapes.includes(step.shape)),
  );
  return found;
}

export function optimize(module: Module): void {
  const routines = reachableFrom([...module.entries.values(), module.uncaught]);
  const throwing = findThrowing(routines);
  const calls = new Map<Routine, number>();
  for (const callee of routines.flatMap(calleesOf)) calls.set(callee, (calls.get(callee) ?? 0) + 1);
  /** Those that are finished, and do not call themselves. */
  const ready = new Map<Routine, { readonly size: number; readonly isMaker: boolean; readonly hasLoop: boolean }>();

  for (const routine of routines) {
    let size = sizeOf(routine);
    const shouldInline = (callee: Routine, isGivenNewObject: boolean): boolean => {
      const known = ready.get(callee);
      if (!known || isNever(callee.result.type) || callee.fn.tags.has("shared") || callee.fn.kind === "module")
        return false;
      // An engine swaps in optimized code only between calls, and a module's own code is called once.
      const isAlone = calls.get(callee) === 1 && (routine.fn.kind !== "module" || !known.hasLoop);
      const most = isAlone ? CALLED_ONCE : known.isMaker || isGivenNewObject ? SMALL : TINY;
      if (known.size > most || (size + known.size > MAX_SIZE && known.size > 2)) return false;
      size += known.size;
      return true;
    };
    rewrite(routine, { throwing, shouldInline });
    loopTailCalls(routine);
    for (let round = 0; round < ROUNDS; round++) {
      removeDeadSteps(routine);
      const [isShorter, splittable] = [shortenJumps(routine), findSplittable(routine)];
      if (!isShorter && splittable.size === 0) break;
      rewrite(routine, { throwing, splittable });
    }
    removeDeadSteps(routine);
    if (!calleesOf(routine).includes(routine))
      ready.set(routine, { size: sizeOf(routine), isMaker: makesResult(routine), hasLoop: hasLoop(routine) });
  }
}
