// JavaScript's own stack can overflow at any call, and the collector cannot stop halfway. So it first passes a long list
// of arguments to a function that does nothing: a program that recurses too deeply gets its RangeError before anything
// has changed.

const ARGUMENT_BYTES = 8;

function nothing(): void {}

function probe(bytes: number): () => void {
  const filler: readonly number[] = Array.from({ length: bytes / ARGUMENT_BYTES }, () => 0);
  return (): void => Reflect.apply(nothing, undefined, filler);
}

/** Enough for the allocator's slow path. */
export const checkRoomToRefill: () => void = probe(1024);
/** Enough for a pause, in which V8 may want 40 KiB to compile a function on its first call. */
export const checkRoomToPause: () => void = probe(48 * 1024);
