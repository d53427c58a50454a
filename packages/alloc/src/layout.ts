// The layout of objects and of the allocator's tables. It is part of the core, so it holds enums and nothing else.

/**
 * An object. A reference is the address of its header. Everything is aligned to four bytes.
 *
 * ```
 *  ┌────────┬───────┬─────┬───────┬────────┬─────┬────────┐
 *  │ header │ ref 0 │  …  │ ref n │ word 0 │  …  │ word m │   the collector never reads the words
 *  └────────┴───────┴─────┴───────┴────────┴─────┴────────┘
 * ```
 *
 * The header, by its tag:
 *
 * ```
 *             31             16 15            3     2     1   0
 *             ┌────────────────┬───────────────┬─────────┬─────┐
 *  young      │ 0              │ type          │ marked  │ 0 0 │
 *  old        │ count          │ type          │ spilled │ 1 0 │
 *  queued     │ next dead slot │ type          │ 0       │ 1 1 │
 *             ├────────────────┴───────────────┴─────────┼─────┤
 *  forwarded  │ address of the copy                      │ 0 1 │
 *             └──────────────────────────────────────────┴─────┘
 * ```
 *
 * No type has number 0, so a header of 0 marks a released slot. Bits 0 to 2 and the count belong to the collector, and
 * a program reads only the type.
 */
export enum Header {
  Bytes = 4,
  Words = 1,
  Released = 0,
  TagMask = 3,
  Young = 0,
  Forwarded = 1,
  Old = 2,
  Queued = 3,
  /** Part of the count is in the spill table. */
  Spilled = 4,
  /** The bounded mark has reached this young object. It clears the bit again before it returns. */
  Marked = 4,
  TypeShift = 3,
  TypeMask = 0xfff8,
  CountShift = 16,
  CountOne = 0x10000,
  CountMax = 0xffff,
}

/**
 * A type's entry in the type table: one word, so that one load tells a loop all it needs.
 *
 * ```
 *  31          20 19         12 11           0
 *  ┌─────────────┬─────────────┬─────────────┐
 *  │ slot bytes  │ size class  │ references  │
 *  └─────────────┴─────────────┴─────────────┘
 * ```
 */
export enum TypeEntry {
  RefsMask = 0xfff,
  ClassShift = 12,
  ClassMask = 0xff,
  SlotShift = 20,
}

/**
 * Where one size class allocates, by word offset. Each class has two cursors side by side: one for the program, on the
 * allocation page, and one for the collector, on the evacuation page.
 *
 * ```
 *         Next ↓       Limit ↓           NextRun ↓
 *  … │ taken   │ free        │ old │ old         │ free │ old │ …    Page
 * ```
 */
export enum Cursor {
  Next = 0,
  Limit = 1,
  /** The address of the page's next run, or 0, or `NoRoom`. */
  NextRun = 2,
  Page = 3,
  /** log2 of the words that one size class takes in the cursor table. It is part of the guest ABI. */
  ClassShift = 3,
  Allocation = 0,
  Evacuation = 4,
  /** In an evacuation cursor's `NextRun`: this collection found no page, so promote in place. */
  NoRoom = 1,
  /** The word after the last class's cursors counts the flips, for guests. It is part of their ABI. */
  Flips = 696,
}

/**
 * The first word of a run of free slots, which links a page's runs into its free list. Offsets are in words from the
 * start of the page. The tag is that of a forwarded header, so the word never passes for an object.
 *
 * ```
 *  31               17 16               2 1   0
 *  ┌──────────────────┬──────────────────┬─────┐
 *  │ next run, or 0   │ end of this run  │ 0 1 │
 *  └──────────────────┴──────────────────┴─────┘
 * ```
 */
export enum Run {
  Tag = 1,
  /** Masks the end in place, where it reads as an offset in bytes. */
  EndMask = 0x1fffc,
  NextShift = 17,
  /** A run that is handed out is at most this fraction of the nursery, so that the trigger is looked at often enough. */
  PerNursery = 64,
}

/**
 * An entry of the spill table, by word offset. The entries of one page's objects form a chain from its descriptor.
 *
 * ```
 *  ┌────────┬───────┬──────┐
 *  │ object │ units │ next │   count = the header's count + units × Unit
 *  └────────┴───────┴──────┘
 * ```
 */
export enum Spill {
  Object = 0,
  Units = 1,
  Next = 2,
  Words = 3,
  /** Half of a header's range, so that a count which hovers at either end does not spill and borrow in turn. */
  Unit = 0x8000,
}

/**
 * The allocator's block, by word offset. With the cursors, the type table and the spill table, it is the whole state of this layer.
 *
 * ```
 *  0            12          26        28          32                  728           2468
 *  ┌────────────┬───────────┬─────────┬───────────┬───────────────────┬─────────────┐
 *  │ accounts   │ nursery   │ spills  │ the rest  │ one Class each    │ their bins  │
 *  └────────────┴───────────┴─────────┴───────────┴───────────────────┴─────────────┘
 * ```
 */
export enum Alloc {
  /** Floats: the slots of all old objects, queued ones included, and all that was ever freed. */
  OldBytes = 0,
  FreedBytes = 2,
  OldObjects = 4,
  OldPages = 5,
  /** The first page whose account has changes that are not settled. */
  Unsettled = 6,
  /** A list of pages: those that compaction is emptying. */
  Compacting = 7,
  /** Two more, which take turns: the pages with old objects that the nursery is using, and that the frozen nursery has used. */
  Reused = 8,
  /** The addresses of those two lists, in that order. */
  ReusedList = 10,
  FrozenList = 11,

  /** Floats: the bytes of all runs handed out in this cycle, and how many must be allocated for the collector to have work. */
  HandedBytes = 12,
  DueBytes = 14,
  /** A float: the handed bytes at which that is next looked at. */
  TriggerBytes = 16,
  MaxRunBytes = 18,
  /** How many size classes have an allocation page, and how many had one in the last cycle. */
  ActiveCount = 19,
  LastActiveCount = 20,
  /** Whether allocation is to fill the holes of the old space. */
  FillsHoles = 21,
  /** Under stress, the slot at which the next page is opened. */
  Rover = 22,
  /** Whether the young objects of the frozen nursery may yet be promoted. */
  IsTracing = 23,
  /** How many size classes this collection has asked for room to evacuate. */
  OpenedCount = 24,
  /** Bit 0 says that this collection has evacuated to an empty page, and bit 1 that the last one has. */
  EmptyPageUse = 25,

  /** The addresses of the first free entry of the spill table, or 0, and of the first that was never used. */
  FreeSpill = 26,
  UnusedSpill = 27,
  /** The first {@link Weak} whose finalizer is due. */
  DueWeak = 28,

  ClassCount = 87,
  Classes = 32,
  Bins = 728,
  Words = 2468,
}

/** What the allocator knows of one size class, by word offset. */
export enum Class {
  SlotBytes = 0,
  /** The free slots on its pages that hold old objects. */
  Holes = 1,
  /** The last page that the frozen nursery was allocated on, and how far. */
  FrozenPage = 2,
  FrozenEnd = 3,
  /** Entry `n` has the `n`th of the active classes, and of the opened ones. */
  Active = 4,
  Opened = 5,
  Bytes = 32,
}

/**
 * A weak handle, by word offset. It is on one doubly linked list: that of its object's page, or that of the due finalizers.
 *
 * ```
 *  ┌────────────────┬──────┬──────┬────────────┬───────────┬──────┬────────┐
 *  │ object or null │ next │ link │ held until │ finalizer │ data │ number │
 *  └────────────────┴──────┴──────┴────────────┴───────────┴──────┴────────┘
 * ```
 */
export enum Weak {
  Object = 0,
  Next = 1,
  /** The address of the word that points to it, or 0 if it is on no list. */
  Link = 2,
  /** The number of the flip at which it stops counting its object. */
  HeldUntil = 3,
  Finalizer = 4,
  Data = 5,
  /** The number by which the guest knows it, negated while it is free. */
  Number = 6,
  Words = 8,
}

/** A slice's work is counted in bytes of objects. These are the prices of its other steps. */
export enum Work {
  /** Settling or sweeping a page. */
  Page = 256,
  /** Counting or dropping a root or a handle. */
  Root = 32,
  /** Dropping a count is priced as so many roots, since its object is likely to be out of the cache. */
  RootsPerDrop = 4,
  /** A change of a handle brings the next collection as much closer as allocating so many bytes does. */
  BytesPerChange = 64,
  /** As a budget, more steps than any list has. */
  MaxSteps = 0x4000_0000,
}

export enum Poison {
  /** 0xdeadbeed, which stress mode writes over what is freed or moved. It is no header and no aligned address. */
  Word = -0x21524113,
}
