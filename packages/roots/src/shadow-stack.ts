import type { Null, Ref, ShadowStack } from "@catalpa/alloc";
import { show, showBytes } from "@catalpa/pages/internal";

/** The shadow stack is full. Nothing was pushed and the heap is valid. */
export class StackOverflowError extends RangeError {
  override readonly name: string = "StackOverflowError";
}

/** A class, because V8 keeps an object literal that has a getter as a slow dictionary. */
class Depth {
  readonly #words: Int32Array;
  readonly #word: number;

  constructor(words: Int32Array, word: number) {
    this.#words = words;
    this.#word = word;
  }

  get depth(): number {
    return this.#words[this.#word];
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
 * `base` and `depthWord` are indices in `words`. The methods are closures, because V8 folds the constants that they
 * capture into the code that calls them.
 */
export function createShadowStack(words: Int32Array, base: number, capacity: number, depthWord: number): ShadowStack {
  function overflow(): never {
    throw new StackOverflowError(
      `The shadow stack is full: it holds ${capacity} words (${showBytes(capacity * 4)}). ` +
        "Pop what is no longer needed, keep long-lived references in handles, or raise stackBytes.",
    );
  }

  function outOfRange(what: string, value: number): never {
    throw new RangeError(`Cannot ${what} ${show(value)}: the shadow stack holds ${words[depthWord]} words.`);
  }

  return Object.assign(new Depth(words, depthWord), {
    push: (word: number): number => {
      const depth = words[depthWord];
      if (depth === capacity) overflow();
      words[(base + depth) | 0] = word | 0;
      words[depthWord] = (depth + 1) | 0;
      return depth;
    },
    pop: (): void => {
      const depth = words[depthWord];
      if (depth === 0) outOfRange("pop to depth", -1);
      words[depthWord] = (depth - 1) | 0;
    },
    get: (slot: number): Ref | Null => {
      if (slot >>> 0 !== slot || slot >= words[depthWord]) outOfRange("read slot", slot);
      return words[base + slot] as Ref | Null;
    },
    set: (slot: number, word: number): void => {
      if (slot >>> 0 !== slot || slot >= words[depthWord]) outOfRange("write slot", slot);
      words[base + slot] = word | 0;
    },
    unwind: (depth: number): void => {
      if (depth >>> 0 !== depth || depth > words[depthWord]) outOfRange("unwind to depth", depth);
      words[depthWord] = depth;
    },
    frame: <T>(body: () => T): T => {
      const depth = words[depthWord];
      try {
        return body();
      } finally {
        words[depthWord] = Math.min(depth, words[depthWord]);
      }
    },
  });
}
