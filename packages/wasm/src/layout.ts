// What the linker and the core of a linked guest agree on. It is part of that core, so it holds enums and nothing else.

/**
 * An entry of the guest's type table, by word offset. Types are numbered from 1 in the table's order.
 *
 * ```
 *  ┌──────┬──────────────┬──────┬───────┬────────┬────────────┐
 *  │ name │ variant or 0 │ refs │ words │ cursor │ slot bytes │   the collector writes the last two
 *  └──────┴──────────────┴──────┴───────┴────────┴────────────┘
 * ```
 */
export enum TypeRow {
  Name = 0,
  Variant = 1,
  Refs = 2,
  FieldWords = 3,
  Cursor = 4,
  SlotBytes = 5,
  Words = 6,
}

/**
 * An array of the guest ABI, by word offset.
 *
 * ```
 *  ┌────────┬──────────────────────────────┬──────────────────────────┐
 *  │ header │ length × 4 + isBytes × 2 + 1 │ elements, or else parts  │
 *  └────────┴──────────────────────────────┴──────────────────────────┘
 * ```
 */
export enum ArrayField {
  Length = 1,
  Elements = 2,
  MaxWords = 510,
  LengthShift = 2,
  IsBytes = 2,
  IsInteger = 1,
  MaxLength = 0x3fff_ffff,
}

/** Why a linked guest has trapped, beyond the collector's own failures, whose numbers come before these. */
export enum Trap {
  NoMemory = 8,
  ArrayTooLong = 9,
  NoFinalizer = 10,
  NestedTooDeeply = 11,
}

/**
 * Where a linked guest puts the cause of a trap, by word offset. The first three words are for WASI's `fd_write`.
 *
 * ```
 *  ┌─────────────────────┬────────────────────┬───────────────┬───────────────────────────┐
 *  │ address of the text │ length of the text │ bytes written │ the text, and then a zero │
 *  └─────────────────────┴────────────────────┴───────────────┴───────────────────────────┘
 * ```
 */
export enum Report {
  Address = 0,
  Length = 1,
  Written = 2,
  Text = 4,
  Bytes = 512,
}
