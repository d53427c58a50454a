// The memory and the objects of a compiled program. The emitter and `runtime/` both take every offset from here.

/**
 * ```
 *  0       StackTop                                                                     Data
 *  ┌───────┬────────────────┬─────────┬───────────────────┬───────────┬───────┬─────────┬───────────┬──────
 *  │ stack │ Math's tables  │ cursors │ constants, state  │ type rows │ roots │ buffers │ literals… │ heap…
 *  └───────┴────────────────┴─────────┴───────────────────┴───────────┴───────┴─────────┴───────────┴──────
 * ```
 *
 * All of it costs real memory only where it is touched. Null is the address 0, and the other constants are objects with no fields.
 */
export enum Address {
  StackTop = 64 << 20,
  Cursors = StackTop + (64 << 10),
  /** The collector's count of the collections that have begun. */
  Flips = Cursors + 2784,
  Descriptor = Cursors + 4096,
  Undefined = Descriptor + 32,
  False = Undefined + 4,
  True = False + 4,
  Hole = True + 4,
  /** Is 1 while an exception is on its way to a handler. */
  IsThrowing = Hole + 4,
  /** The literal that says where it was thrown, or 0 until it has come to the user's own code. */
  PlaceOfThrow = IsThrowing + 4,
  /** Where the cached leaf starts in the cached rope. */
  CachedOffset = PlaceOfThrow + 4,
  /** No object of the heap lies below the address that this holds. */
  DataEnd = CachedOffset + 4,
  /** The literal that says that an array is too long. */
  LongArrayMessage = DataEnd + 4,
  /** The arguments and results of calls to the host. */
  Scratch = LongArrayMessage + 8,
  RandomState = Scratch + 16,
  LastSerial = RandomState + 16,
  EmptyText = LastSerial + 8,
  /** A string of 12 bytes for each of the first 256 code units. */
  UnitTexts = EmptyText + 8,
  TypeRows = UnitTexts + 256 * 12,
  Roots = TypeRows + 8192 * 24,
  Thrown = Roots,
  /** The rope that was last read by index, and its leaf. */
  CachedRope = Thrown + 4,
  CachedLeaf = CachedRope + 4,
  /** The program's own global references. */
  Globals = CachedLeaf + 4,
  Output = Globals + (1 << 20),
  Arguments = Output + (64 << 10),
  Data = Arguments + (4 << 20),
}

export enum Limit {
  /** Of a string, as in V8. An array is shorter still. */
  Length = (1 << 29) - 24,
  ArrayLength = 1 << 28,
  /** Of a recursion that needs no stack. */
  Depth = 1 << 27,
  Types = 8191,
  ObjectWords = 511,
}

/** A header holds one of these, shifted. The program's own shapes come after them. */
export enum TypeNumber {
  Undefined = 1,
  False,
  True,
  Hole,
  Box,
  /** Flat strings, with room for 2, 6, 14 … 254 units. */
  FirstFlat,
  LastFlat = FirstFlat + 6,
  Rope,
  /** A rope whose right part is short and flat, and is not counted in its balance. Appending to it is cheap. */
  RopeWithTail,
  OddKey,
  /** Arrays of floats: leaves with room for 4, 8 … 128 elements, and then branches of height 1, 2 … */
  FirstFloatLeaf,
  FirstFloatBranch = FirstFloatLeaf + 6,
  FirstReferenceLeaf = FirstFloatBranch + 4,
  FirstReferenceBranch = FirstReferenceLeaf + 6,
  FirstShape = FirstReferenceBranch + 4,
}

export enum Header {
  TypeShift = 3,
  TypeMask = 0xfff8,
}

/** A row of the guest ABI's type table, by word. */
export enum Row {
  Name = 0,
  References = 2,
  Words = 3,
  Cursor = 4,
  SlotBytes = 5,
  Bytes = 24,
}

/**
 * A float that may also be undefined or a hole is one of two signalling NaNs then. Arithmetic gives only quiet ones. These are their
 * high words, and their low ones are 0.
 */
export enum NaNFor {
  Undefined = 0x7ff40000,
  Hole = 0x7ff50000,
}

/**
 * By word. A length is a small integer, so that it can lie among references.
 *
 * ```
 *  flat  │ header │ length │ unit │ unit │ …
 *  rope  │ header │ length │ left │ right │ height │
 *  box   │ header │ float          │
 * ```
 */
export enum Text {
  Length = 1,
  Left = 2,
  Right = 3,
  Height = 4,
  /** In bytes. */
  Units = 8,
  MaxFlat = 254,
}

/**
 * An array is a leaf, or a tree of 128 children to a branch. The words before the elements are small integers, but for `OddKeys`.
 *
 * ```
 *  leaf     │ header │ odd keys │ length │ inline │ stamp │ element │ … │
 *  branch   │ header │ odd keys │ length │ 0      │ stamp │ child   │ … │ start │ shift │
 *  odd key  │ header │ next │ value │ key, a float │
 * ```
 */
export enum Node {
  /** A list of the properties whose keys are numbers but no indices, the newest first. */
  OddKeys = 1,
  Length = 2,
  /** How many elements lie in the root itself: its length, or 0 for a branch. */
  Inline = 3,
  /** The count of flips at its birth. Its references may be written for as long as that is the count. */
  Stamp = 4,
  FirstChild = 5,
  /** In bytes. */
  Elements = 20,
  Bits = 7,
  Width = 128,
  /** How many places at the tree's start `shift` has left unused. */
  Start = FirstChild + Width,
  /** How far a place is shifted to give the child that it lies under. */
  Shift = Start + 1,
  Next = 1,
  OddValue = 2,
  /** In bytes. */
  OddKey = 12,
}
