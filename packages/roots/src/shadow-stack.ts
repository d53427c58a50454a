import type { Null, Ref, ShadowStack } from "@catalpa/alloc";
import { show, showBytes } from "@catalpa/pages/checks";

/** The shadow stack is full. Nothing was pushed and the heap is valid. */
export class StackOverflowError extends RangeError {
  override readonly name: string = "StackOverflowError";
}

/** A class, because V8 keeps an object literal that has a getter as a slow dictionary. */
class Depth {
  readonly #read: () => number;

  constructor(read: () => number) {
    this.#read = read;
  }

  get depth(): number {
    return this.#read();
  }
}

/**
 * JavaScript and WebAssembly hide their stacks, so roots are kept on one in linear memory.
 *
 * ```
 *  base             base + depth          base + capacity
 *  ┌────────────────┬─────────────────────┐
 *  │ roots          │ unused              │
 *  └────────────────┴─────────────────────┘
 * ```
 *
 * `base` is an index in `words`, and `capacity` a number of them.
 */
export function createShadowStack(words: Int32Array, base: number, capacity: number): ShadowStack {
  return stackOn(new Int32Array(words.buffer, words.byteOffset + base * 4, capacity), capacity, 0);
}

/**
 * The methods are closures, because V8 folds the constants that they capture into the code that calls them. It inlines
 * only so much bytecode into one function, and parameters take the least.
 */
function stackOn(slots: Int32Array, capacity: number, depth: number): ShadowStack {
  function overflow(): never {
    throw new StackOverflowError(
      `The shadow stack is full: it holds ${capacity} words (${showBytes(capacity * 4)}). ` +
        "Pop what is no longer needed, keep long-lived references in handles, or raise stackBytes.",
    );
  }

  function outOfRange(what: string, value: number): never {
    throw new RangeError(`Cannot ${what} ${show(value)}: the shadow stack holds ${depth} words.`);
  }

  function underflow(): never {
    outOfRange("pop to depth", -1);
  }

  return Object.assign(new Depth(() => depth), {
    push: (word: number): number => {
      if (depth === capacity) overflow();
      slots[depth] = word | 0;
      return depth++;
    },
    pop: (): void => {
      if (depth) depth--;
      else underflow();
    },
    get: (slot: number): Ref | Null => {
      if (slot >>> 0 !== slot || slot >= depth) outOfRange("read slot", slot);
      return slots[slot] as Ref | Null;
    },
    set: (slot: number, word: number): void => {
      if (slot >>> 0 !== slot || slot >= depth) outOfRange("write slot", slot);
      slots[slot] = word | 0;
    },
    unwind: (to: number): void => {
      if (to >>> 0 !== to || to > depth) outOfRange("unwind to depth", to);
      depth = to | 0;
    },
    frame: <T>(body: () => T): T => {
      const before = depth;
      try {
        return body();
      } finally {
        if (depth > before) depth = before;
      }
    },
  });
}
