// It is part of the core, so it holds enums and nothing else.

/**
 * The roots' block, by word offset. With the shadow stack, the globals and the pages of handles, it is the whole state of this layer.
 *
 * ```
 *  0         2            10           24                31         64
 *  ┌─────────┬────────────┬────────────┬─────────────────┬──────────┬─────────────────┐
 *  │ stack   │ root sets  │ handles    │ watched words   │ weak     │ eleven lists    │
 *  └─────────┴────────────┴────────────┴─────────────────┴──────────┴─────────────────┘
 * ```
 */
export enum Root {
  /** How many words the shadow stack holds, and how many globals there are. */
  Depth = 0,
  GlobalCount = 1,

  /** The addresses of the lists of the last collection's roots and of this one's. `core/root-sets.ts` draws the four after `IsDiffing`. */
  Previous = 2,
  Current = 3,
  IsDiffing = 4,
  Dropped = 5,
  Departed = 6,
  PassedPrevious = 7,
  PassedCurrent = 8,
  /** So many at the end of the current list are there only to be counted. A root source keeps their counts. */
  Borrowed = 9,

  /** The addresses of the log of changes since the last flip, and of those before it, of which so many are counted. */
  Log = 10,
  FrozenLog = 11,
  Traced = 12,
  /** The length of the log at which the collector has work. */
  DueChanges = 13,
  /** A list of pages: those with a free entry. */
  OpenPages = 14,
  /** The two ends of the list of entries that were released since the last flip, and the list of the earlier ones. */
  Released = 15,
  FirstReleased = 16,
  Droppable = 17,
  /** The length of both lists together, and of the second. */
  ReleasedCount = 18,
  DroppableCount = 19,
  HandleCount = 20,
  HandlePages = 21,
  /** The first number in the directory that no page of handles has, or 0 if they have all from 1 up. */
  UnusedNumber = 22,

  /** Where a guest's stack ends, or 0, and the number of its first block. */
  StackTop = 24,
  StackBlock = 25,
  /** How many words it had at the last flip, and how many may still hold something. */
  StackWords = 26,
  SeenStackWords = 27,
  /** Whether a word that points just past the end of an object keeps it too. */
  KeepsPastEnd = 28,
  /** How far into the list of changed words the lookups have come, and the counting. */
  LookedUp = 29,
  Counted = 30,

  /** The number of the first free weak handle, or 0. */
  FreeWeak = 31,
  /** How many flips there have been. It may wrap. */
  Flips = 32,
  /** Whether the last flip took the objects of new weak handles for roots. */
  HoldsNewWeak = 33,

  /** Each is a `List`. The first two take turns as the root sets, and the next two as the logs. */
  RootLists = 64,
  LogLists = 832,
  /** The {@link Range}s of a guest's static data. */
  Ranges = 1600,
  /** For each 256 watched words, the address of what was last seen in them, or 0 if that was always nothing. */
  BlockAddresses = 1984,
  Blocks = 2368,
  /** A {@link WordChange} for each watched word that the last flip found changed. */
  WordChanges = 2752,
  /** The weak handles; the objects of those made since the last flip; and those read since, which have a count for that. */
  WeakHandles = 3136,
  NewWeak = 3520,
  ReadWeak = 3904,
  Words = 4288,
}

/**
 * A handle names one of these entries, here by word offset. It knows its page by a number, which a directory turns into a page.
 * So the page can move.
 *
 * ```
 *            ┌─────────────────────┬──────────────────────────────┐      ┌────────────────┬─────────────────┐
 *  held      │ object or null      │ its last change × 2          │      │ number, from 1 │ offset in bytes │
 *  released  │ object │ Released   │ next released                │      └────────────────┴─────────────────┘
 *  free      │ next free │ Free    │ its last change × 2          │                 a handle
 *            └─────────────────────┴──────────────────────────────┘
 * ```
 */
export enum Entry {
  Held = 0,
  /** A change is an index in the log. It is out of date unless the log's change at that index is one of this entry. */
  Link = 1,
  Bytes = 8,
  Free = 1,
  Released = 3,
}

/**
 * A change of a handle, or a write to an old node of a store, by word offset.
 *
 * ```
 *  ┌───────┬──────────┬──────┬────────┐
 *  │ entry │ replaced │ held │ traced │
 *  └───────┴──────────┴──────┴────────┘
 * ```
 */
export enum Change {
  /** The handle, or the node with the bit `IsNode`. */
  Entry = 0,
  /** What the handle held before its first change in this log. That object still has its count. */
  Replaced = 1,
  /** What it held after its last, which has no count yet. */
  Held = 2,
  /** For a node, the word in which the tracer is shown that. */
  Traced = 3,
  Words = 4,
  IsNode = 1,
}

/** A stretch of a guest's static data, by word offset. */
export enum Range {
  End = 0,
  Length = 1,
  FirstBlock = 2,
  Words = 4,
}

/**
 * A watched word that has changed, by word offset. `core/watched-words.ts` says what a settled word is.
 *
 * ```
 *               ┌────────────────────────┬─────────────────────────────┐
 *  at the flip  │ the word               │ the address of what is seen │
 *  looked up    │ the new word, settled  │ the old word, settled       │
 *               └────────────────────────┴─────────────────────────────┘
 * ```
 */
export enum WordChange {
  New = 0,
  Old = 1,
  Words = 2,
}
