// The guest ABI. `docs/guests.md` is its manual, and `include/catalpa.h` its form in C.

export const ABI_VERSION: number = 1;
export const WASM_PAGE_BYTES: number = 65_536;

export const Names = Object.freeze({
  memoryModule: "env",
  memory: "memory",
  collectorModule: "catalpa",
  refill: "refill",
  hostModule: "host",
  describe: "catalpa_guest",
  stackPointer: "__stack_pointer",
  initialize: "_initialize",
  /** `catalpa.h` exports it, and preparing the module takes it away. */
  unprepared: "catalpa_unprepared",
});

/**
 * What `catalpa_guest()` returns the address of, by word offset.
 *
 * ```
 *  ┌─────────┬───────┬────────────┬───────────────┬─────────────┐
 *  │ version │ types │ type count │ globals start │ globals end │
 *  └─────────┴───────┴────────────┴───────────────┴─────────────┘
 * ```
 */
export enum Descriptor {
  Version = 0,
  Types = 1,
  TypeCount = 2,
  GlobalsStart = 3,
  GlobalsEnd = 4,
  Words = 5,
}

/**
 * An entry of the guest's type table, by word offset. Types are numbered from 1 in the table's order.
 *
 * ```
 *  ┌──────┬──────────────┬──────┬───────┬────────┬────────────┐
 *  │ name │ variant or 0 │ refs │ words │ cursor │ slot bytes │   the host writes the last two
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

/** A module is no guest of this ABI, or does not match what the host says of it. */
export class GuestError extends Error {
  override readonly name: string = "GuestError";
}
