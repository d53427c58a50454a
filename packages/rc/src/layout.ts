// It is part of the core, so it holds enums and nothing else.

/**
 * The dead queue's block, by word offset. With the links in the pages' descriptors, it is the whole state of this layer.
 *
 * ```
 *  ┌────────────┬──────┐
 *  │ first page │ sink │
 *  └────────────┴──────┘
 * ```
 */
export enum Queue {
  FirstPage = 0,
  /** Takes what was loaded only to bring it into the cache, or the loads would be optimized away. */
  Sink = 1,
  Words = 2,
  BatchPages = 32,
}

/** What the default strategy frees in each collection. The paper counts objects, but its third theorem is in bytes. */
export enum Budget {
  /** Of what was allocated. It is more than all of it, so that release gains on allocation. */
  Percent = 150,
  /** So that a collection makes progress even when nothing was allocated before it. */
  MinBytes = 4096,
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
