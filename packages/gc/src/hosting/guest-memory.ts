import { HeapExhaustedError } from "@catalpa/alloc";
import type { SpacePlacement } from "@catalpa/alloc/internal";
import { GiB } from "@catalpa/pages/checks";
import { Root } from "@catalpa/roots/layout";
import type { Collector } from "../collector.js";
import { Gc } from "../layout.js";

/** What the collector must know of a guest. */
export interface GuestMemory {
  readonly stackTop: number;
  /** The parts of its data that may hold references. */
  readonly globals: readonly (readonly [start: number, end: number])[];
  readonly keepsPastEnd: boolean;
  /** The address of its own table of cursors, if it has one. */
  readonly cursors: number | undefined;
  readonly types: { readonly length: number };
}

/** For each watched word, the lists may need one for what was seen there and two for its change. */
const LIST_WORDS_PER_WORD = 3;

export function placementFor({ stackTop, globals, cursors }: GuestMemory): SpacePlacement {
  const watchedBytes = globals.reduce((bytes, [start, end]) => bytes + end - start, stackTop);
  // A frame that overflows the stack wraps to just below 4 GiB, where it must find no memory.
  return { cursors, listBytes: LIST_WORDS_PER_WORD * watchedBytes, topAddress: 4 * GiB - stackTop - 2 ** 16 };
}

/** From now on the words of the guest's stack and globals are roots. */
export function watchGuest({ roots, block }: Collector, { stackTop, globals, keepsPastEnd, types }: GuestMemory): void {
  if (!globals.every(([start, end]) => roots.core.watchData(start, end)))
    throw new HeapExhaustedError("There is no room to watch the guest's globals. Allow a larger heap.");
  roots.core.watchStack(stackTop);
  roots.block.set(Root.KeepsPastEnd, Number(keepsPastEnd));
  block.set(Gc.GuestTypes, types.length);
  block.set(Gc.HasGuest, 1);
}
