import { Header } from "@catalpa/alloc/layout";

/** Where the fields of a record lie, typed or raw. */
export interface Placement {
  readonly refs: number;
  readonly words: number;
  /** For each field, its first word, counted from the header. */
  readonly offsets: readonly number[];
}

/**
 * References go first, as the object layout requires. Each group keeps the order of its declaration. Guests have this
 * order compiled in.
 *
 * @param sizes For each field, the words that it takes, or 0 if it is a reference.
 */
export function placeFields(sizes: readonly number[]): Placement {
  const refs = sizes.filter((size) => size === 0).length;
  let nextRef = 0;
  let words = 0;
  const offsets = sizes.map((size) => Header.Words + (size === 0 ? nextRef++ : refs + (words += size) - size));
  return { refs, words, offsets };
}
