import type { Replayable } from "@catalpa/bench";
import type { HeapFlags } from "./flags.js";

export interface CommandHeap extends Replayable {
  /** They go into the result as they are. */
  readonly settings: object;
}

/** What the commands need to know of a collector. */
export interface Collector<Heap extends CommandHeap = CommandHeap> {
  /** The `collector` field of its results. */
  readonly name: string;
  /** The heap flags that mean something to it, if not all do. The others are accepted, with a remark. */
  readonly flags?: readonly (keyof HeapFlags)[];
  /** How the help gives the default of `--max-heap`. */
  readonly defaultMaxHeap: string;
  createHeap(flags: HeapFlags): Heap;
  /** The heap's settings, for a person to read. */
  describe(heap: Heap): string;
}
