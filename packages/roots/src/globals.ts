import { type Global, NULL, type Null, type Ref, type Space } from "@catalpa/alloc";
import type { Core } from "./core.generated.js";
import { Root } from "./layout.js";

/** Every global is scanned in every pause, so there are few of them. Handles have no such limit. */
export const MAX_GLOBALS: number = 4096;

/** The roots that last as long as the heap: one word each, side by side in linear memory. */
export class Globals {
  readonly #space: Space;
  readonly #base: number;
  /** The word that holds their number. */
  readonly #count: number;

  /** @internal */
  constructor(space: Space, { globalsBase, rootBlock }: Core) {
    this.#space = space;
    this.#base = globalsBase >>> 2;
    this.#count = (rootBlock >>> 2) + Root.GlobalCount;
  }

  define<T extends Ref | Null>(): Global<T> {
    if (this.count === MAX_GLOBALS) {
      throw new RangeError(`A heap has at most ${MAX_GLOBALS} globals. Use handles for more.`);
    }
    const space = this.#space;
    const { words } = space;
    const word = this.#base + words[this.#count]++;
    return {
      get: (): T | Null => words[word] as T | Null,
      set: (ref: T | Null): void => {
        if (ref !== NULL) space.checkRef(ref, "The value for a global");
        words[word] = ref;
      },
    };
  }

  get count(): number {
    return this.#space.words[this.#count];
  }

  /** What one of them holds, by the order of their definition. */
  at(index: number): Ref | Null {
    if (!(index >= 0 && index < this.count)) throw new RangeError(`There is no global ${index} among ${this.count}.`);
    return this.#space.words[this.#base + index] as Ref | Null;
  }
}
