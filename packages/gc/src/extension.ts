/** How many things of each kind hold data, by their names in the singular, and how many handles they have in all. */
export interface Holders {
  readonly counts: readonly (readonly [name: string, count: number])[];
  readonly handles: number;
  /** Whether the roots on the stack are the layer's own. */
  readonly ownsRoots?: boolean;
}

/**
 * A layer above the collector that has work of its own for slices, or ways to make room. Its methods run in a pause. It asks for
 * slices, and for pages to be withheld, in the collector's block.
 */
export interface Extension {
  /** It may release handles. `isThorough` says that the heap is full, or that all garbage is wanted. */
  beforeFlip(isThorough: boolean): void;
  /** Allocation has filled what holes it will, and release has made no new ones. */
  afterSweep(allocatedBytes: number): void;
  /** One slice, while no collection is counting. Returns the work done. */
  work(budgetBytes: number): number;
  /** Gives that work up, and any pages that it holds back. */
  stopWork(): void;
  /** Names the objects that a whole compaction must leave where they are. */
  forEachPinned(visit: (ref: number) => void): void;
  /** Collecting and compacting have made no room for this `Need`. */
  findRoom(need: number): void;
  holders(): Holders;
}
