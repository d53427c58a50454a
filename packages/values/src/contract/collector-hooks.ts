import type { Handle } from "@catalpa/alloc";
import type { Moves } from "../memory/moves.js";

/** What a heap that is full may ask of the owners of its values. */
export interface Owners {
  /** Ends the iterators that seem abandoned, or as a last resort nearly all. Returns whether there were any. */
  endIterators(isLastResort: boolean): boolean;
  /** How many there are of each kind, by its name in the singular, and the handles that they have between them. */
  count(): { readonly counts: readonly (readonly [name: string, count: number])[]; readonly handles: number };
}

/** Keeps compaction away from all that some handles reach. */
export interface Pin {
  add(handle: Handle): void;
  /** One bounded step towards making all that old and counted. Returns whether there is another. After that, none of it moves. */
  settleSome(): boolean;
  /** Call it before any of the handles is used again. It may be called twice. */
  readonly release: () => void;
}

/** What `@catalpa/gc` offers typed values beyond a mutator. They work without it, on a heap that moves nothing old. */
export interface RoomHooks {
  readonly moves: Moves;
  readonly room: {
    /** Whether some of the pages that are kept for reading and deleting may have been taken. */
    readonly isReserveInUse: boolean;
    addOwners(owners: Owners): void;
  };
  /** Throws a `HeapExhaustedError` unless this share of those pages is free, or can be freed. It may collect. */
  restoreReserve(share: number): void;
  createPin(): Pin;
  /** About all that the heap has ever allocated. */
  allocatedBytes(): number;
}
