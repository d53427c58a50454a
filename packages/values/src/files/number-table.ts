const PAGE_BITS = 10;
const PAGE_MASK = (1 << PAGE_BITS) - 1;

/** Words by index, all 0 at first. It has memory only near those that are set, and never copies them to grow. */
export class NumberTable {
  readonly #pages: Map<number, Int32Array> = new Map();

  get(index: number): number {
    return this.#pages.get(index >>> PAGE_BITS)?.[index & PAGE_MASK] ?? 0;
  }

  set(index: number, value: number): void {
    let page = this.#pages.get(index >>> PAGE_BITS);
    if (!page) this.#pages.set(index >>> PAGE_BITS, (page = new Int32Array(PAGE_MASK + 1)));
    page[index & PAGE_MASK] = value;
  }
}

/** No two objects start within eight bytes. */
export function indexOfObject(ref: number): number {
  return ref >>> 3;
}

/** A set of objects, with a bit for each. */
export class Marks {
  readonly #words: NumberTable = new NumberTable();

  has(ref: number): boolean {
    return (this.#words.get(indexOfObject(ref) >>> 5) & (1 << indexOfObject(ref))) !== 0;
  }

  /** Returns whether it is new. */
  add(ref: number): boolean {
    const [at, bit] = [indexOfObject(ref) >>> 5, 1 << indexOfObject(ref)];
    const word = this.#words.get(at);
    if (!(word & bit)) this.#words.set(at, word | bit);
    return !(word & bit);
  }
}
