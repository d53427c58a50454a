import type { Pause } from "@catalpa/bench";

/**
 * Why the collector ran. `"nursery"`: the nursery was full. `"handles"`: many handles were made or set. `"full"`: the
 * heap had no room. `"stress"`: stress mode. `"collect"`, `"collectAll"` and `"releaseSome"`: the program called that method.
 */
export type CollectionCause = "nursery" | "handles" | "full" | "stress" | "collect" | "collectAll" | "releaseSome";

/**
 * One collection, with the times of its longest pause. A `releaseSome` that frees more than a collection had asked for is
 * reported so too, but is none: it allocates nothing, promotes nothing and is not counted.
 */
export interface CollectionEvent extends Pause {
  readonly cause: CollectionCause;
  /** How many pauses it took, and their sum. */
  readonly pauses: number;
  readonly gcMs: number;
  /** The nursery that was collected, and the part of it that was promoted. */
  readonly allocatedBytes: number;
  readonly survivedBytes: number;
  /** The old objects that were freed since the last event. */
  readonly releasedBytes: number;
  /** The old space afterwards. */
  readonly liveBytes: number;
}

export interface PauseEvent extends Pause {
  /** A `"whole"` pause begins a collection and ends it, a `"flip"` only begins one, and any other is a `"slice"`. */
  readonly kind: "whole" | "flip" | "slice";
  /** The collection that it was the last pause of, if any. */
  readonly collection?: CollectionEvent;
}

export type CollectionListener = (event: CollectionEvent) => void;
export type PauseListener = (event: PauseEvent) => void;
