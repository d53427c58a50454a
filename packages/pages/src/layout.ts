// The layout of the page table, the pool and the lists. It is part of the core, so it holds enums and nothing else.

/**
 * A page's descriptor: sixteen 32-bit words, named here by word offset. The layers above keep their per-page state in
 * it too, so that one cache line serves all of them.
 *
 * ```
 *  0         2            5                    9          12            14       15
 *  ┌─────────┬────────────┬────────────────────┬──────────┬─────────────┬────────┬─────────┐
 *  │ state   │ list links │ slot format        │ accounts │ dead queue  │ spills │ handles │
 *  └─────────┴────────────┴────────────────────┴──────────┴─────────────┴────────┴─────────┘
 *    pages     pages        alloc                alloc      rc            alloc    roots
 * ```
 */
export enum PageField {
  /** A {@link PageState}. */
  State = 0,
  /** The number by which handles know their page. */
  HandlePage = 1,
  Next = 2,
  Previous = 3,
  /** The address of the head of the list that this page is on, or 0. */
  List = 4,
  SizeClass = 5,
  SlotBytes = 6,
  SlotCount = 7,
  /** `ceil(2^16 / SlotBytes)`, which turns a slot's offset into its number without a division. */
  SlotReciprocal = 8,
  /** Slots that hold an old object, or a handle, as of the last settlement. */
  UsedSlots = 9,
  /** Slots gained or lost since then. Not 0 exactly when the page is on the unsettled list. */
  UnsettledSlots = 10,
  NextUnsettled = 11,
  /** The page's first queued object. Not 0 exactly when the page is on the dead queue. */
  FirstDead = 12,
  NextDeadPage = 13,
  FirstSpill = 14,
  /** A page of handles has the first of these, and a page of objects the second. */
  FirstFreeHandle = 15,
  FirstWeak = 15,
}

export enum PageState {
  /** Holds no old object. It is in the pool, which may have lent it to the nursery. */
  Empty = 0,
  /** Holds old objects, and is in a utilization bin unless it is full. */
  Old = 1,
  /** Holds old objects, and the nursery, or the frozen one, is using the slots between them. */
  Reused = 2,
  /** The evacuation page of its size class. */
  Evacuation = 3,
  /** Holds handles. */
  Handles = 4,
  /** Holds old objects that compaction is moving away. It is in no bin, so nothing is put on it. */
  Compacting = 5,
  /** Holds part of one of the collector's own lists. */
  List = 6,
}

export enum Paging {
  /** No page. Address 0 is never in a page. */
  None = 0,
  /** log2 of the words in a descriptor. */
  DescriptorShift = 4,
  /** log2 of the bytes in the smallest slot. A page's bitmap has a bit for each slot of that size. */
  MinSlotShift = 3,
  /** log2 of the bits in one word of a bitmap. */
  BitmapWordShift = 5,
  /** The fixed point of {@link PageField.SlotReciprocal}. Exact for slot starts in pages of up to 2^16 bytes. */
  ReciprocalShift = 16,
  /** A size class has this many utilization bins, each for 5% of a page. */
  Bins = 20,
  /** The unit in which the system maps memory. Where it is larger, we only touch a page more often than needed. */
  SystemPageBytes = 4096,
}

/**
 * The pool's block, by word offset. With the descriptors and the groups, it is the whole state of this layer.
 *
 * ```
 *  0                       3                     7                    9
 *  ┌───────────────────────┬─────────────────────┬────────────────────┬─────────────────────────┐
 *  │ idle, lent, frozen    │ the heap's extent   │ pages kept back    │ where to look in groups │
 *  └───────────────────────┴─────────────────────┴────────────────────┴─────────────────────────┘
 * ```
 */
export enum Pool {
  IdlePages = 0,
  LentPages = 1,
  FrozenPages = 2,
  /** The pages that have memory behind them, which are the first ones of the heap, and the most that there have been. */
  MappedPages = 3,
  PeakPages = 4,
  /** The pages that there is address space for. */
  MaxPages = 5,
  /** The pages that hold lists. They come on top of the heap's own, as far as `MaxPages` allows. */
  ListPages = 6,
  /** How many idle pages lending leaves for evacuation. */
  StandbyPages = 7,
  /** How many of the free pages are kept from everyone, for a heap that is full. They are the last to be mapped. */
  WithheldPages = 8,
  /** 0 or 4: the distance in bytes from each pair of words to the one that is for lent pages. The other is for frozen ones. */
  LentSide = 9,
  /** A pair: the first group that has such a page. */
  FirstGroup = 10,
  /** No word of the summary below this one has a bit set. */
  LowestSummary = 12,
  Words = 16,
}

/**
 * What the pool knows of 32 pages in a row, with a bit for each, by word offset. A summary has a bit for each group that has an
 * idle page.
 *
 * ```
 *  ┌──────┬────────────────┬─────────────────────────┬────────┬─────────┐
 *  │ idle │ lent, frozen   │ next group with either  │ pinned │ vacated │
 *  └──────┴────────────────┴─────────────────────────┴────────┴─────────┘
 * ```
 */
export enum Group {
  Idle = 0,
  /** Two pairs, which {@link Pool.LentSide} chooses from. The link is 0 if the group is not on that list. */
  Lent = 1,
  Next = 3,
  /** Marks that only a whole compaction uses. */
  Pinned = 5,
  Vacated = 6,
  Bytes = 32,
  /** Ends a list of groups. */
  End = 1,
}

/**
 * A list of words that grows, by word offset. Its first words lie in this block, and the others on pages from the pool.
 *
 * ```
 *  ┌────────┬──────────┬───────────────────┬─────────────────┐
 *  │ length │ pages    │ directory         │ the first words │
 *  └────────┴──────────┴─────────┬─────────┴─────────────────┘
 *                                └─► a page of addresses ─► a page of words
 * ```
 */
export enum List {
  Length = 0,
  Pages = 1,
  Directory = 4,
  First = 128,
  /** So a record whose size is a power of two, up to this, always lies in one piece. */
  FirstWords = 256,
  Words = 384,
}
