import type { Handle, Mutator } from "@catalpa/alloc";
import { Moves } from "../memory/moves.js";
import { TWO_COPIES, isOfAnotherCopy, markCopy } from "./show.js";

/** What a heap that is full may ask of the owners of its values. */
export interface Owners {
  /** Whether a file is being loaded. The roots on the stack are then the loader's, and not the program's. */
  readonly isLoading?: boolean;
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
  /** A new heap, for keys that a full one has no room to look up, or for a file on its way to other types. It is disposed of if it can be. */
  createScratchHeap(): Mutator;
  /** One for keys need be no larger than the heap itself, since a larger key cannot be there. */
  // eslint-disable-next-line @typescript-eslint/unified-signatures -- each form is a line of the API report
  createScratchHeap(isForKeys: boolean): Mutator;
}

markCopy(Moves);

const METHODS = ["restoreReserve", "addOwners", "createPin", "allocatedBytes", "createScratchHeap"] as const;

export function hooksOf(heap: Mutator): CollectorHooks | undefined {
  const hooks = (heap as { collectorHooks?: CollectorHooks }).collectorHooks;
  if (!hooks) return undefined;
  if (isOfAnotherCopy(hooks.moves)) throw new TypeError(`This heap uses ${TWO_COPIES}.`);
  if (!(hooks.moves instanceof Moves)) throw new TypeError("A heap's collectorHooks must have a Moves as its moves.");
  const missing = METHODS.find((name) => typeof hooks[name] !== "function");
  if (missing) throw new TypeError(`A heap's collectorHooks must have the method ${missing}.`);
  return hooks;
}
