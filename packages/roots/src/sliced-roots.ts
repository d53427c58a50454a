import { NULL, type Ref } from "@catalpa/alloc";
import type { Core } from "./core.generated.js";
import type { RootSet } from "./root-set.js";
import type { RootStrategy } from "./strategies.js";

/** The roots' part of a collection that runs in slices. The program may run between any two calls. */
export interface SlicedRoots {
  /** Takes the roots as they are now. Freeze the nursery in the same pause. The last collection must have dropped all its roots. */
  flip(strategy: RootStrategy): void;
  /** Calls `count` for some of the objects that roots have come to hold. Returns whether there are more. */
  countSome(count: (ref: Ref) => void, maxSteps: number): boolean;
  /** Once the trace has ended: calls `drop` for some of those that roots have let go of. Returns whether there are more. */
  dropSome(drop: (ref: Ref) => void, maxSteps: number): boolean;
}

/** Takes steps while there are any, and gives each object that one returns to `use`. Returns the steps that are left of the limit. */
function takeSteps(limit: number, countLeft: () => number, step: () => number, use: (ref: Ref) => void): number {
  for (let ref; limit > 0 && countLeft() > 0; limit--) if ((ref = step()) !== NULL) use(ref as Ref);
  return limit;
}

export function createSlicedRoots(core: Core, set: RootSet): SlicedRoots {
  return {
    flip(strategy) {
      set.scan(strategy);
      set.added.length = 0;
      core.freezeHandles(false);
      core.beginDiff();
    },
    countSome(count, maxSteps) {
      let left = takeSteps(maxSteps, core.stepsToAdd, core.takeAdded, count);
      left -= set.resumeSources(count, left);
      takeSteps(left, core.untracedChangeCount, core.takeHeld, count);
      return core.stepsToAdd() + set.sourceSteps + core.untracedChangeCount() > 0;
    },
    dropSome(drop, maxSteps) {
      let left = core.isDiffing() ? takeSteps(maxSteps, core.stepsToDrop, core.takeDeparted, drop) : maxSteps;
      if (core.isDiffing() && core.stepsToDrop() === 0) core.endDiff();
      left = takeSteps(left, core.frozenChangeCount, core.takeReplaced, drop);
      takeSteps(left, core.droppableCount, core.takeReleased, drop);
      return core.isDiffing() || core.frozenChangeCount() + core.droppableCount() > 0;
    },
  };
}
