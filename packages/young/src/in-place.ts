import type { Ref, Space } from "@catalpa/alloc";
import { Header, TypeEntry, Work } from "@catalpa/alloc/layout";
import { PageField } from "@catalpa/pages/layout";
import { Trace } from "./layout.js";
import type { TraceLoop } from "./trace.js";

export interface InPlaceLoop {
  /** Counts a reference, and promotes its object where it is if it is young. Returns the new top of the work list. */
  count(ref: Ref, top: number): number;
  /** Counts the references in the words from `first` to `last`. Returns the new top. */
  scan(first: number, last: number, top: number): number;
  /**
   * Scans objects until the work list is empty or {@link Trace.Budget} is spent, and returns the new top.
   * `kernel/in-place.ts` is the same loop in AssemblyScript.
   */
  drain(top: number): number;
}

/**
 * The trace of a frozen nursery. It writes headers alone, and only the bits that belong to the collector, so the program
 * can run between any two objects.
 *
 * Each survivor is paid for once, by its size: when it is scanned, or when it is promoted if it has no references. So is
 * each page that will have to be settled.
 */
export function createInPlaceLoop(
  space: Space,
  { entryOf, enlist }: TraceLoop,
  state: number,
  base: number,
): InPlaceLoop {
  const { words, counts, isOnHeap } = space;
  const { table } = space.pages;
  const budget = state + Trace.Budget;

  function count(ref: Ref, top: number): number {
    if (!isOnHeap(ref)) return top;
    const header = words[ref >>> 2];
    if ((header & Header.TagMask) !== Header.Young) {
      counts.increment(ref);
      return top;
    }
    const entry = entryOf(header);
    if (table.get(table.pageOf(ref), PageField.UnsettledSlots) === 0) words[budget] -= Work.Page;
    if ((entry & TypeEntry.RefsMask) === 0) words[budget] -= entry >>> TypeEntry.SlotShift;
    space.promote(ref);
    words[ref >>> 2] = header | Header.Old | Header.CountOne;
    return enlist(ref, entry, top);
  }

  function scan(first: number, last: number, top: number): number {
    for (let field = first; field <= last; field++) top = count(words[field] as Ref, top);
    return top;
  }

  function drain(top: number): number {
    while (top !== base && words[budget] > 0) {
      const object = words[--top] >>> 2;
      const entry = entryOf(words[object]);
      words[budget] -= entry >>> TypeEntry.SlotShift;
      top = scan(object + Header.Words, object + (entry & TypeEntry.RefsMask), top);
    }
    return top;
  }

  return { count, scan, drain };
}
