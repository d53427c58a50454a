import type { Handle, Mutator } from "@catalpa/alloc";
import { Moves } from "../memory/moves.js";

/** What a heap that is full may ask of the owners of its values. */
export interface Owners {
  /** Ends the iterators that seem abandoned, or as a last resort nearly all. Returns whether there were any. */
  endIterators(isLastResort: boolean): boolean;
  /** For the message of a full heap: how many there are of each kind, and their handles. The names are singular, and may change. */
  count(): { readonly counts: readonly (readonly [name: string, count: number])[]; readonly handles: number };
}

/** Keeps compaction away from all that some handles reach. */
export interface Pin {
  add(handle: Handle): void;
  /** One bounded step towards making all that old and counted. Returns whether there is another. After that, none of it moves. */
  settleSome(): boolean;
  /** Call it before any of the handles is used again. It may be called twice. */
  release(): void;
}

/**
 * What a collector offers typed values beyond a mutator, as its heap's `collectorHooks`. They read that once, at their first use of
 * the heap. They work without it, and then take every object to move at every allocation.
 */
export interface CollectorHooks {
  readonly moves: Moves;
  /** Whether some of the room that the heap keeps for reading and deleting may have been taken. */
  readonly isReserveInUse: boolean;
  /** Throws a `HeapExhaustedError` unless this share of that room is free, or can be freed. It may collect. */
  restoreReserve(share: number): void;
  /** Called once, when the heap gets its first store, cell or other owner. */
  addOwners(owners: Owners): void;
  createPin(): Pin;
  /** About all that the heap has ever allocated. */
  allocatedBytes(): number;
  /** A heap for keys that a full one has no room to look up. It is called at most once. */
  createScratchHeap(): Mutator;
}

const METHODS = ["restoreReserve", "addOwners", "createPin", "allocatedBytes", "createScratchHeap"] as const;

export function hooksOf(heap: Mutator): CollectorHooks | undefined {
  const hooks = (heap as { collectorHooks?: CollectorHooks }).collectorHooks;
  if (!hooks) return undefined;
  if (!(hooks.moves instanceof Moves)) throw new TypeError("A heap's collectorHooks must have a Moves as its moves.");
  const missing = METHODS.find((name) => typeof hooks[name] !== "function");
  if (missing) throw new TypeError(`A heap's collectorHooks must have the method ${missing}.`);
  return hooks;
}
