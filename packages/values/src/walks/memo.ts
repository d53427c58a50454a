import type { Codec } from "../contract/codec.js";

/**
 * A walk remembers its result for a part that took this much work, in parts. Shared data then costs at most this factor
 * more than its size, and small values never pay for a memo.
 */
export const HEAVY: number = 64;
/** A `Map` holds at most 2^24 entries. */
const MAX_ENTRIES = 2 ** 23;
/** A string or an array of bytes is heavy from this length. */
const LONG_UNITS = 1024;
const END_UNITS = 32;

export function isLong(input: unknown): boolean {
  return (typeof input === "string" || ArrayBuffer.isView(input)) && (input as string).length >= LONG_UNITS;
}

/** V8 hashes a very long string by its length alone, so a string is filed under its ends. */
export function memoKey(input: unknown): unknown {
  if (typeof input !== "string") return input;
  return input.length < LONG_UNITS
    ? undefined
    : `${input.length} ${input.slice(0, END_UNITS)}${input.slice(-END_UNITS)}`;
}

/** What one walk has found out about the parts that it may meet again. */
export class Memo<Key, Result> {
  readonly #byCodec: Map<Codec, Map<Key, Result>> = new Map();

  get(codec: Codec, key: Key): Result | undefined {
    return this.#byCodec.get(codec)?.get(key);
  }

  set(codec: Codec, key: Key, result: Result): void {
    let results = this.#byCodec.get(codec);
    if (!results || results.size === MAX_ENTRIES) this.#byCodec.set(codec, (results = new Map()));
    results.set(key, result);
  }
}
