// It is part of the core, so it holds enums and nothing else.

/**
 * The collector's block, by word offset. It is the whole state of this layer. What is in bytes, work or milliseconds is a float of
 * two words, as are the rates, the credits and the totals.
 *
 * ```
 *  0            8         28          38         56       66             114
 *  ┌────────────┬─────────┬───────────┬──────────┬────────┬──────────────┬──────────┐
 *  │ settings   │ cycle   │ release   │ pacing   │ room   │ this pause   │ totals   │
 *  └────────────┴─────────┴───────────┴──────────┴────────┴──────────────┴──────────┘
 * ```
 */
export enum Gc {
  /** The work of one slice, which is infinite without pacing. */
  SliceBytes = 0,
  /** A {@link State}, and the {@link Hook}s that the host has asked for. */
  State = 2,
  Hooks = 3,
  /** Stress mode flips at every so many allocations, and there have been so many since it did. */
  Stress = 4,
  StressCount = 5,
  /** Whether the nursery's size is to follow what flips cost. */
  AdaptsNursery = 6,
  /** How many types a guest has. */
  GuestTypes = 7,

  /** A {@link Stage}, a {@link Cause}, and whether the flip has evacuated the survivors. */
  Stage = 8,
  Cause = 9,
  IsEvacuated = 10,
  /** The pages on which each slice has promoted something, added up. */
  SurvivorPages = 11,
  /** How many more released handles this collection drops, whatever its strategy. */
  DropsLeft = 12,
  /** How many steps the host's root sources have left to slices. */
  SourceSteps = 13,
  /** These change at each flip, and whenever an old object moves. They may wrap. */
  Flips = 14,
  OldMoves = 15,
  /** Whether `collectSome` has flipped since it last had nothing left to do. */
  HasIdleFlip = 16,
  /** Whether a guest's words are among the roots. */
  HasGuest = 17,
  /** The frozen nursery, and the part of it that has been promoted. */
  FrozenBytes = 18,
  SurvivedBytes = 20,
  /** What the flip's roots have taken of its budget, and what they have cost with all the words that it has read. */
  PinnedWork = 22,
  RootWork = 24,
  /** The work of the last step that shortens what is left. Visiting pages does not. */
  Progress = 26,

  /** What the strategy has left to slices: bytes, and enough released handles for them, were each to hold the smallest object. */
  OwedBytes = 28,
  OwedDrops = 30,
  /** What it has left in its present call, and the bytes freed since the last collection ended. */
  PromisedBytes = 32,
  ReleasedBytes = 34,
  /** Whether its `releaseLater` is to be done at once. */
  ReleasesAtOnce = 36,
  /** Whether the release worker has been given the counts. */
  WorkerHasTurn = 37,

  /** How much is allocated between two flips, and what a flip has cost of late. */
  NurseryBytes = 38,
  FlipWork = 40,
  /** The time on the pacer's clock until which slices have paid. */
  PaidUntil = 42,
  /** A deep stack or many handles may have hurried the collection so far, and left less time for its release. */
  CountingRate = 44,
  /** How long the last cycle was. A collection may take as long, even if the nursery has shrunk. */
  LastCycleBytes = 46,
  /** The room that there was when the present work began. */
  StartingRoomBytes = 48,
  /** What the extension's work adds to the rate, or 0 if it has none, and the longest cycle that it wants. */
  ExtensionRate = 50,
  ExtensionCycleBytes = 52,
  /** What it has copied since the strategy was last called. */
  CopiedBytes = 54,

  /** The whole compactions that may be spent on a small gain, and the allocation up to which they have been earned. */
  Credits = 56,
  CreditedBytes = 58,
  /** The surplus pages that the last one could not free, and the number of roots that pinned them. */
  StuckPages = 60,
  StuckPins = 61,
  /** How many things the extension pins, how many pages it wants withheld, and how many free ones {@link Need.Pages} is for. */
  ExtensionPins = 62,
  WithheldPages = 63,
  WantedPages = 64,

  /** The depth of the shadow stack when the pause began, and the {@link Phase} of its last lap. */
  StartDepth = 66,
  LastPhase = 67,
  /** Whether it has flipped, and whether the last collection has ended in it. */
  HasFlipped = 68,
  HasEnded = 69,
  /** When its last lap ended, and what `releaseSome` has freed in it beyond a collection's share. */
  LapMs = 70,
  IdleReleasedBytes = 72,
  /** Each is a {@link PauseTimes}: of this pause, and of the longest of the collection. */
  Present = 74,
  Longest = 90,
  /** How many pauses the collection has had, and their sum. */
  CollectionPauses = 106,
  CollectionMs = 108,
  /** Once it has ended: what it has freed, and the old space after that. */
  EndReleasedBytes = 110,
  EndLiveBytes = 112,

  /** Of the collections that have ended. */
  Collections = 114,
  TotalCollectedBytes = 116,
  TotalSurvivedBytes = 118,
  MaxLiveBytes = 120,
  /** Of all pauses. The last is the most that they have taken of any 10 ms. */
  Pauses = 122,
  TotalMs = 124,
  MaxPauseMs = 126,
  MaxPausedMs = 128,
  /** The sum of the pauses that reach into the last 10 ms, and where they begin and end in the ring. */
  WindowMs = 130,
  WindowFirst = 132,
  WindowEnd = 133,
  /** A ring of the start and the length of each of those pauses. */
  Window = 134,
  /** How many pauses have fallen into each bucket. */
  Buckets = 1158,
  Words = 2950,
}

export enum State {
  Running,
  Paused,
  /** The pause has done its work, and is being checked and reported. */
  Ending,
  Disposed,
}

/** The parts of a collection that the host takes over or hears of, as bits. With none set, the core calls none of its `host…` imports. */
export enum Hook {
  Listeners = 1,
  /** A root strategy other than the default one. */
  RootStrategy = 2,
  RootSources = 4,
  /** An RC strategy other than the default one. */
  RcStrategy = 8,
  /** The host takes each count that a root lets go: for a strategy's own queue, or to check it. */
  Drops = 16,
  /** A strategy's own queue. */
  Queue = 32,
  Worker = 64,
  Verifier = 128,
  /** A layer above that has work of its own for slices, or ways to make room. */
  Extension = 256,
}

export enum Stage {
  Ended,
  Trace,
  Sweep,
  Drop,
  Release,
}

/** In the order of `CAUSES`. */
export enum Cause {
  Nursery,
  Handles,
  Full,
  Stress,
  Collect,
  CollectAll,
  None,
}

/** What room is wanted for. Any number above 0 is that of a type. */
export enum Need {
  /** There is always room for this, and never for the next. */
  Nothing = 0,
  Everything = -1,
  Handle = -2,
  Pages = -3,
}

/** Why the core has refused. Each comes with a number. */
export enum Failure {
  /** It was called from inside a pause, or after its disposal. */
  NotRunning = 1,
  /** With the {@link Need}. */
  HeapFull = 2,
  /** There was no page for one of its lists. */
  ListFull = 3,
  /** With the guest's stack pointer. */
  StackFull = 4,
  /** These three with what the guest has given. */
  NoSuchType = 5,
  NoSuchObject = 6,
  NoSuchWeak = 7,
}

export enum Credit {
  /** Allocating as much as is live earns so many whole compactions, and no more are saved up. */
  Max = 4,
}

export enum Phase {
  Roots,
  Young,
  Sweep,
  Counts,
  Release,
  Verify,
}

/** The times of a pause in milliseconds, as floats, by word offset. */
export enum PauseTimes {
  Start = 0,
  Length = 2,
  /** One for each {@link Phase}. */
  Phases = 4,
  Bytes = 64,
}

export enum Timing {
  /** The first bucket is for pauses of up to this many nanoseconds. From there, each doubling is cut into equal buckets. */
  ShortestNs = 125,
  BucketsPerDoubling = 32,
  Buckets = 896,
  WindowMs = 10,
  /** A power of two. */
  WindowPauses = 256,
}
