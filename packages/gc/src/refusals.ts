// The errors for what the core refuses.

import { HeapExhaustedError, type Space } from "@catalpa/alloc";
import { Header } from "@catalpa/alloc/layout";
import { show, showBytes } from "@catalpa/pages/checks";
import { countOf } from "@catalpa/pages/internal";
import type { Roots } from "@catalpa/roots";
import { Root } from "@catalpa/roots/layout";
import { DETACHED, HeapStateError, isDetached } from "./errors.js";
import type { Extension, Holders } from "./extension.js";
import { Failure, Need } from "./layout.js";

/** What the messages say of a collector. */
export interface Refuser {
  readonly space: Space;
  readonly roots: Roots;
  readonly extension: Extension | undefined;
  readonly isDisposed: boolean;
  /** If there is a guest, the error for a call of its own that the core refuses. */
  readonly guestError: ((failure: Failure, detail: number) => Error) | undefined;
}

function notRunning({ isDisposed, space }: Refuser): HeapStateError {
  if (isDisposed) return new HeapStateError("The heap has been disposed of.");
  if (isDetached(space.words)) return new HeapStateError(DETACHED);
  return new HeapStateError("A collection listener or strategy must not allocate on, collect or dispose of its heap.");
}

function describeNeed({ space }: Refuser, need: number): string {
  const type = need > 0 && space.types.ofHeader(need << Header.TypeShift);
  if (type) return `a ${show(type.name)} of ${type.slotBytes} bytes`;
  return need === Need.Handle ? "a handle" : "more data";
}

function exhausted({ space, roots, extension }: Refuser, what: string): HeapExhaustedError {
  const { accounts, pages } = space;
  const fragmentedBytes = accounts.oldPages * pages.table.pageBytes - accounts.oldBytes;
  const above: Holders = extension?.holders() ?? { counts: [], handles: 0 };
  const counts: (readonly [string, number])[] = [
    ...above.counts,
    ["raw handle", roots.handles.count - above.handles],
    ["raw root", above.ownsRoots ? 0 : pages.core.lengthOf(roots.block.get(Root.Previous))],
  ];
  const holders = counts.filter(([, count]) => count > 0).map(([name, count]) => countOf(count, name));
  const rest = roots.block.get(Root.StackTop) === 0 ? "nothing" : "the guest's stack and globals";
  return new HeapExhaustedError(
    `The heap is full at ${showBytes(pages.maxHeapBytes)}, with no room for ${what}: ` +
      `${accounts.oldBytes} bytes are live, ${fragmentedBytes} lie unusable between them, and it has ${countOf(roots.handles.count, "handle")}. ` +
      `It is held by: ${holders.join(", ") || rest}. Let go of some data, or allow a larger heap.`,
  );
}

export function errorFor(collector: Refuser, failure: Failure, detail: number): Error {
  if (failure === Failure.HeapFull) return exhausted(collector, describeNeed(collector, detail));
  if (failure === Failure.ListFull) return exhausted(collector, "its list of roots");
  // Only a guest's calls can fail in the other ways.
  return failure === Failure.NotRunning ? notRunning(collector) : (collector.guestError?.(failure, detail) as Error);
}
