import type { Mutator } from "@catalpa/values";

/**
 * The shadow stack, as a compiler's output uses it. A function that needs a reference after an allocation opens a frame
 * with `enter`, adds to it with `keep`, and returns through `leave`.
 */
export interface Frames {
  /** Keeps `value`, and returns the frame that starts with it. */
  readonly enter: (value: unknown) => number;
  readonly keep: <T>(value: T) => T;
  readonly leave: <T>(frame: number, result: T) => T;
  /** Puts `value` in the place of the frame's first, for a loop's variable. */
  readonly carry: <T>(frame: number, value: T) => T;
}

export function framesOn(heap: Mutator): Frames {
  const { push, set, unwind } = heap.stack;
  return {
    enter: push as (value: unknown) => number,
    keep: (value) => (push(value as number), value),
    leave: (frame, result) => (unwind(frame), result),
    carry: (frame, value) => (set(frame, value as number), value),
  };
}

/** V8 finds its own roots. */
export const NO_FRAMES: Frames = {
  enter: () => 0,
  keep: (value) => value,
  leave: (_, result) => result,
  carry: (_, value) => value,
};

/** Binds a program to each heap once. V8 folds a closure's constants only while there is one closure of its function. */
export function oncePerHeap<Heap extends object, T>(bind: (heap: Heap) => T): (heap: Heap) => T {
  const bound = new WeakMap<Heap, T>();
  return (heap) => {
    if (!bound.has(heap)) bound.set(heap, bind(heap));
    return bound.get(heap) as T;
  };
}
