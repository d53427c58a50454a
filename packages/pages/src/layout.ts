// The page table's layout. The kernels compile this file as AssemblyScript, so it holds enums and nothing else.

/**
 * A page's descriptor: sixteen 32-bit words, named here by word offset. The layers above keep their per-page state in
 * it too, so that one cache line serves all of them.
 *
 * ```
 *  0         2            5                    9          12            14       15
 *  ┌─────────┬────────────┬────────────────────┬──────────┬─────────────┬────────┬─────────┐
 *  │ pool    │ list links │ slot format        │ accounts │ dead queue  │ spills │ handles │
 *  └─────────┴────────────┴────────────────────┴──────────┴─────────────┴────────┴─────────┘
 *    pages     pages        alloc                alloc      rc            alloc    roots
 * ```
 */
export enum PageField {
  /** A {@link PageState}. */
  State = 0,
  /** Where an empty page stands in the pool. */
  PoolIndex = 1,
  /** The number by which handles know their page. */
  HandlePage = 1,
  Next = 2,
  Previous = 3,
  /** The word that heads the list which this page is on, or 0. */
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
  FirstFreeHandle = 15,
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
  /** Holds old objects that compaction is moving away. It is in no bin, so nothing is put on it. @internal */
  Vacating = 5,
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
}
