import type { Space } from "@catalpa/alloc";
import { Header, TypeEntry } from "@catalpa/alloc/layout";
import type { TraceLoop } from "./trace.js";

export interface BoundedMark {
  /** Marks an object and adds it at word `top`, if it is young and unmarked. Returns the new top. */
  reach(ref: number, top: number): number;
  /**
   * Marks on from the objects of the work list, which ends at word `top`, until their bytes pass the budget, and clears every mark again.
   * Returns what is left of the budget, which is negative if it did not do. `kernel/bounded-mark.ts` is the same loop.
   */
  measure(top: number, budgetBytes: number): number;
}

/**
 * Finds out whether the survivors are few enough to evacuate in one pause. An evacuation cannot stop halfway, since the
 * program would meet references to objects that have moved. This can, and it leaves the heap as it was.
 */
export function createBoundedMark({ words, isOnHeap }: Space, { entryOf }: TraceLoop, base: number): BoundedMark {
  function reach(ref: number, top: number): number {
    if (!isOnHeap(ref)) return top;
    const header = words[ref >>> 2];
    if ((header & (Header.TagMask | Header.Marked)) !== Header.Young) return top;
    words[ref >>> 2] = header | Header.Marked;
    words[top] = ref;
    return top + 1;
  }

  function measure(top: number, budgetBytes: number): number {
    for (let next = base; next !== top && budgetBytes >= 0; next++) {
      const object = words[next] >>> 2;
      const entry = entryOf(words[object]);
      budgetBytes -= entry >>> TypeEntry.SlotShift;
      for (let field = object + Header.Words; field <= object + (entry & TypeEntry.RefsMask); field++) {
        top = reach(words[field], top);
      }
    }
    for (let next = base; next !== top; next++) words[words[next] >>> 2] &= ~Header.Marked;
    return budgetBytes;
  }

  return { reach, measure };
}
