// The guest ABI. `docs/guests.md` is its manual, and `include/catalpa.h` its form in C.

export const ABI_VERSION: number = 3;
export const WASM_PAGE_BYTES: number = 65_536;
/** C relies on it. */
export const STACK_ALIGNMENT: number = 16;
export const CURSOR_TABLE_BYTES: number = 4096;

export const Names = Object.freeze({
  memoryModule: "env",
  memory: "memory",
  collectorModule: "catalpa",
  hostModule: "host",
  refill: "refill",
  describe: "catalpa_guest",
  stackPointer: "__stack_pointer",
  initialize: "_initialize",
  /** A WASI command exports it. */
  start: "_start",
  finalize: "catalpa_finalize",
  /** Writes out what the C library has buffered. */
  flush: "catalpa_flush",
  /** A linked guest exports it. */
  error: "catalpa_error",
  /** The names of globals that hold a range start with these: one more that has roots, and one that has none. */
  roots: "catalpa_roots_",
  plain: "catalpa_plain_",
  /** Mutable globals: the pages that the guest has in use, and how many it may. */
  pages: "catalpa_pages",
  maxPages: "catalpa_max_pages",
  /** `catalpa.h` exports it, and preparing the module takes it away. */
  unprepared: "catalpa_unprepared",
});

/** The imports from `catalpa` that need no roots. */
export const NEVER_COLLECT: readonly string[] = ["weak_new", "weak_get", "weak_release"];

/**
 * What `catalpa_guest()` returns the address of, by word offset.
 *
 * ```
 *  ┌─────────┬───────┬────────────┬───────────────┬─────────────┬───────┬─────────┐
 *  │ version │ types │ type count │ globals start │ globals end │ flags │ cursors │
 *  └─────────┴───────┴────────────┴───────────────┴─────────────┴───────┴─────────┘
 *                                               version 1 ends ─┘    2 ─┘      3 ─┘
 * ```
 */
export enum Descriptor {
  Version = 0,
  Types = 1,
  TypeCount = 2,
  GlobalsStart = 3,
  GlobalsEnd = 4,
  Flags = 5,
  /** The address of {@link CURSOR_TABLE_BYTES} of zeros in which the heap is to keep its cursors, or 0. */
  Cursors = 6,
  /** In `Flags`: a root may point just past the end of its object. */
  PointsPastEnd = 1,
}

/** A module is no guest of this ABI, or does not match what the host says of it. */
export class GuestError extends Error {
  override readonly name: string = "GuestError";
}

export function refuse(problem: string): never {
  throw new GuestError(problem);
}
