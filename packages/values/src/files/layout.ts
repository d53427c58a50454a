// The numbers of the file format, which `docs/file-format.md` describes. None of them may ever change.

export const FORMAT_VERSION: number = 2;
export const MAGIC: string = "\x89CATALPA";

/**
 * A file is a header and then frames, by byte offset. Words are little-endian.
 *
 * ```
 *  ┌───────┬─────────┬──────────┐    ┌─────┬────────┬──────────────────┬──────────┬─────────┐
 *  │ magic │ version │ checksum │    │ tag │ length │ payload checksum │ checksum │ payload │ …
 *  └───────┴─────────┴──────────┘    └─────┴────────┴──────────────────┴──────────┴─────────┘
 * ```
 *
 * The last checksum of either covers the twelve bytes before it and its own place in the file, so no frame can be moved.
 */
export enum Header {
  Version = 8,
  Tag = 0,
  Length = 4,
  PayloadChecksum = 8,
  Checksum = 12,
  Bytes = 16,
}

export type FrameTag = "TYPE" | "PART" | "DEFS" | "PUTS" | "DELS" | "DONE";

/** The number that starts a record, a tuple, a dictionary or a sequence. */
export enum Head {
  /** The number of a definition follows. */
  Reference = 0,
  /** The parts follow. A union adds the number of its variant. */
  Parts = 1,
  /** For a sequence: a count follows, and then so many sequences of the same type. */
  Pieces = 1,
  /** For a sequence: this plus its length. The elements follow. */
  Elements = 2,
}

/** The number that starts a map's entry, unless it is a reference. */
export enum EntryHead {
  Plain = 1,
  /** The writer had the entry in one object, and the reader should too. */
  Flat = 2,
}

/** The same for the keys of a dictionary. */
export enum KeysHead {
  Names = 1,
  Indexed = 2,
}

/** A definition starts with the number of its type, shifted, and these bits. Version 1 has only the first. */
export enum Defines {
  Kept = 1,
  /** It says where the value lies in the checkpoint before. */
  Earlier = 2,
  /** It is one entry of a map of that type. */
  Entry = 4,
  Types = 8,
}

/** The choices of a JSON value. They are also the tags of its parts on the heap. */
export enum JsonHead {
  Null,
  False,
  True,
  Number,
  String,
  Array,
  Object,
}

/** Within one definition or entry, values with a head are nested at most this deep. */
export const MAX_NESTING: number = 64;
