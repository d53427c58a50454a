// The kernels compile this file as AssemblyScript, so it holds enums and nothing else.

/** The dead queue's own words, by word offset. */
export enum Queue {
  FirstPage = 0,
  /** Takes what the kernel loaded only to bring it into the cache, or the loads would be optimized away. */
  Sink = 1,
  Words = 2,
  BatchPages = 32,
}

/**
 * The words by which a heap and its worker take turns, by word offset. `release-worker.ts` has the protocol.
 *
 * ```
 *  ┌──────┬────────────┬─────────────┐
 *  │ turn │ bytes left │ has started │
 *  └──────┴────────────┴─────────────┘
 * ```
 */
export enum Control {
  Turn = 0,
  BytesLeft = 1,
  HasStarted = 2,
  Words = 3,
}

export enum Turn {
  /** The counts are the heap's. */
  Idle = 0,
  /** Either side may take them. */
  Granted = 1,
  /** They are the worker's, for one slice. */
  Working = 2,
  /** The same, and the heap is waiting. */
  Recalled = 3,
  Closed = 4,
}

export enum Slice {
  /** What the worker frees between two looks at the turn, and so what a pause may have to wait for. */
  Bytes = 16_384,
}
