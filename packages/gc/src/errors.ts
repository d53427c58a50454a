/** The heap cannot do this now: it has been disposed of, or the call came from inside a collection. */
export class HeapStateError extends Error {
  override readonly name: string = "HeapStateError";
}

/** The verifier found the heap to be invalid: the program broke the raw level's contract, or the collector has a fault. */
export class VerificationError extends Error {
  override readonly name: string = "VerificationError";
}

export const DETACHED: string =
  "The heap's memory has been detached, as memory.grow does to one that is not shared, even by 0 pages. The heap is lost.";

/**
 * This reads a word and does not test `length`. Once V8's optimized code has seen a resizable buffer here, it goes on giving the old
 * length of a detached one.
 */
export function isDetached(words: Int32Array): boolean {
  return words[0] === undefined;
}
