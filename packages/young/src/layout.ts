// It is part of the core, so it holds enums and nothing else.

/**
 * The tracer's block, by word offset. With the two work lists, it is the whole state of this layer.
 *
 * ```
 *  ┌─────┬──────────┬────────────┬───────────┬────────┬──────┬────────────┐
 *  │ top │ wide top │ rest field │ rest last │ budget │ sink │ dense page │
 *  └─────┴──────────┴────────────┴───────────┴────────┴──────┴────────────┘
 * ```
 */
export enum Trace {
  /** The addresses at which the work list ends, and the list on which wide objects wait for their batch. */
  Top = 0,
  WideTop = 1,
  /** Where evacuation has stopped for want of something: the word before the first field that is left, and the last field. */
  RestField = 2,
  RestLast = 3,
  /** What the trace in place has left to spend, in bytes. */
  Budget = 4,
  /** Takes what was loaded only to bring it into the cache, or the loads would be optimized away. */
  Sink = 5,
  /** A page that has had so many survivors that all of it is to be fetched, or 0. */
  DensePage = 6,
  Words = 7,
}

export enum Wide {
  /** An object with this many references is wide. */
  Refs = 4,
  Batch = 32,
}
