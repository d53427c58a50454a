import type { Null, Ref, ShadowStack } from "@catalpa/alloc";
import { show, showBytes } from "@catalpa/pages/checks";
import { checkArgument } from "@catalpa/pages/internal";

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
  checkArgument("createShadowStack", "an Int32Array", words, "subarray");
  return stackOn(viewOf(words, base, capacity), capacity, new Int32Array(1));
}

/** The same with its depth in one of the words, where a core can read it. */
export function createCoreStack(words: Int32Array, base: number, capacity: number, depthWord: number): ShadowStack {
  return stackOn(viewOf(words, base, capacity), capacity, viewOf(words, depthWord, 1));
}

function viewOf(words: Int32Array, first: number, length: number): Int32Array {
  return new Int32Array(words.buffer, words.byteOffset + first * 4, length);
}

/**
 * The methods are closures, because V8 folds the constants that they capture into the code that calls them. It inlines
 * only so much bytecode into one function, and parameters take the least.
 */
function stackOn(slots: Int32Array, capacity: number, cell: Int32Array): ShadowStack {
  function overflow(): never {
    throw new StackOverflowError(
      `The shadow stack is full: it holds ${capacity} words (${showBytes(capacity * 4)}). ` +
        "Pop what is no longer needed, keep long-lived references in handles, or raise stackBytes.",
    );
  }

  function outOfRange(what: string, value: number): never {
    throw new RangeError(`Cannot ${what} ${show(value)}: the shadow stack holds ${cell[0]} words.`);
  }

  function underflow(): never {
    outOfRange("pop to depth", -1);
  }

  return Object.assign(new Depth(() => cell[0] | 0), {
    push: (word: number): number => {
      const depth = cell[0];
      if (depth === capacity) overflow();
      slots[depth] = word | 0;
      return cell[0]++;
    },
    pop: (): void => {
      if (cell[0]) cell[0]--;
      else underflow();
    },
    get: (slot: number): Ref | Null => {
      if (slot >>> 0 !== slot || slot >= cell[0]) outOfRange("read slot", slot);
      return slots[slot] as Ref | Null;
    },
    set: (slot: number, word: number): void => {
      if (slot >>> 0 !== slot || slot >= cell[0]) outOfRange("write slot", slot);
      slots[slot] = word | 0;
    },
    unwind: (to: number): void => {
      if (to >>> 0 !== to || to > cell[0]) outOfRange("unwind to depth", to);
      cell[0] = to;
    },
    frame: <T>(body: () => T): T => {
      const before = cell[0];
      try {
        return body();
      } finally {
        if (cell[0] > before) cell[0] = before;
      }
    },
  });
}
