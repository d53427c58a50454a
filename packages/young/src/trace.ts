import { NULL, type Ref, type Space } from "@catalpa/alloc";
import { Cursor, Header, TypeEntry } from "@catalpa/alloc/layout";
import { Trace, Wide } from "./layout.js";

/**
 * Scans up to `steps` objects of the work list, which ends at word `top`, and returns the new
 * top. `kernel/trace.ts` is the same loop in AssemblyScript.
 */
export type Drain = (top: number, steps: number) => number;

export interface TraceLoop {
  /** Promotes a young object in place, with no count yet. Returns the new top of the work list. */
  pin(ref: Ref, top: number): number;
  /** Counts the reference in `word`, promoting its object and updating the word if need be. Returns the new top. */
  visit(word: number, top: number): number;
  /** Visits the words from `first` to `last`. Returns the new top. */
  scan(first: number, last: number, top: number): number;
  readonly drain: Drain;
  /** Puts a promoted object on the list that it belongs on, if it has references. Returns the new top. */
  enlist(ref: number, entry: number, top: number): number;
  /** The type's entry. */
  entryOf(header: number): number;
  /** Moves the next batch of wide objects to the work list. Returns the new top. */
  takeBatch(top: number): number;
}

/**
 * The trace, in TypeScript. It is one pass: an object is promoted when it is first reached, and put on the work list if
 * it has references. Scanning it counts each of them. An old object is counted and never scanned, because it cannot
 * refer to a young one.
 *
 * A wide object is most often a copied node of a large tree, whose children are old and out of the cache. It waits on a
 * second list until the first is empty, so that the kernel can fetch the children of a whole batch at once.
 *
 * @param state The word at which the {@link Trace} starts.
 * @param base The word at which the work list starts.
 */
export function createTraceLoop(space: Space, state: number, base: number): TraceLoop {
  const { words, cursors, counts, evacuation, isOnHeap } = space;
  const { entries } = space.types;

  function entryOf(header: number): number {
    return words[entries + ((header & Header.TypeMask) >>> Header.TypeShift)];
  }

  /** Copies the object to its class's evacuation page and returns the copy, or null if there is no room. */
  function evacuate(ref: number, entry: number): number {
    const sizeClass = (entry >>> TypeEntry.ClassShift) & TypeEntry.ClassMask;
    const cursor = cursors + (sizeClass << Cursor.ClassShift) + Cursor.Evacuation;
    if (words[cursor + Cursor.Next] === words[cursor + Cursor.Limit] && !evacuation.refill(sizeClass)) return NULL;
    const copy = words[cursor + Cursor.Next];
    const slotBytes = entry >>> TypeEntry.SlotShift;
    words[cursor + Cursor.Next] = copy + slotBytes;
    const from = ref >>> 2;
    const to = copy >>> 2;
    for (let i: number = Header.Words; i < slotBytes >>> 2; i++) words[to + i] = words[from + i];
    words[from] = copy | Header.Forwarded;
    return copy;
  }

  function enlist(ref: number, entry: number, top: number): number {
    if ((entry & TypeEntry.RefsMask) >= Wide.Refs) words[words[state + Trace.WideTop]++] = ref;
    else if (entry & TypeEntry.RefsMask) words[top++] = ref;
    return top;
  }

  function takeBatch(top: number): number {
    const end = words[state + Trace.WideTop];
    const first = Math.max(words[state + Trace.WideBase], end - Wide.Batch);
    for (let waiting = first; waiting < end; waiting++) words[top++] = words[waiting];
    words[state + Trace.WideTop] = first;
    return top;
  }

  function pin(ref: Ref, top: number): number {
    return isOnHeap(ref) && space.promote(ref) ? enlist(ref, entryOf(words[ref >>> 2]), top) : top;
  }

  function visit(word: number, top: number): number {
    let ref = words[word];
    if (!isOnHeap(ref)) return top;
    const header = words[ref >>> 2];
    const tag = header & Header.TagMask;
    if (tag !== Header.Young) {
      if (tag === Header.Forwarded) words[word] = ref = header & ~Header.TagMask;
      counts.increment(ref as Ref);
      return top;
    }
    const entry = entryOf(header);
    const copy = evacuate(ref, entry);
    if (copy === NULL) space.promote(ref as Ref);
    else words[word] = ref = copy;
    words[ref >>> 2] = header | Header.Old | Header.CountOne;
    return enlist(ref, entry, top);
  }

  // The last child is the next to be scanned. It was born just before its parent, so the trace reads memory in order.
  function scan(first: number, last: number, top: number): number {
    for (let field = first; field <= last; field++) top = visit(field, top);
    return top;
  }

  function drain(top: number, steps: number): number {
    for (; top !== base && steps > 0; steps--) {
      const object = words[--top] >>> 2;
      top = scan(object + Header.Words, object + (entryOf(words[object]) & TypeEntry.RefsMask), top);
    }
    return top;
  }

  return { pin, visit, scan, drain, enlist, entryOf, takeBatch };
}
