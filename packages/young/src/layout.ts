// The kernel compiles this file as AssemblyScript, so it holds enums and nothing else.

/**
 * What the two sides of the trace tell each other, by word offset. The first four are word indices.
 *
 * ```
 *  ┌────────────┬───────────┬───────────┬──────────┬──────┬────────┐
 *  │ rest first │ rest last │ wide base │ wide top │ sink │ budget │
 *  └────────────┴───────────┴───────────┴──────────┴──────┴────────┘
 * ```
 */
export enum Trace {
  /** The fields that the kernel left unvisited when it returned. None if the first is after the last. */
  RestFirst = 0,
  RestLast = 1,
  /** The list on which wide objects wait for their batch. */
  WideBase = 2,
  WideTop = 3,
  /** Takes what was loaded only to bring it into the cache, or the loads would be optimized away. */
  Sink = 4,
  /** What a slice of the trace in place has left to spend, in bytes. */
  Budget = 5,
  Words = 6,
}

export enum Wide {
  /** An object with this many references is wide. */
  Refs = 4,
  Batch = 32,
}
