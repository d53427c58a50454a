const BLOCK_SHIFT = 12;
const BLOCK_MASK = (1 << BLOCK_SHIFT) - 1;

/** An array of 32-bit words that start as 0. It takes memory only near the indices that have been written. */
export class WordTable {
  readonly #blocks: (Int32Array | undefined)[] = [];

  get(index: number): number {
    const block = this.#blocks[index >>> BLOCK_SHIFT];
    return block === undefined ? 0 : block[index & BLOCK_MASK];
  }

  set(index: number, word: number): void {
    const blocks = this.#blocks;
    while (blocks.length <= index >>> BLOCK_SHIFT) blocks.push(undefined);
    (blocks[index >>> BLOCK_SHIFT] ??= new Int32Array(1 << BLOCK_SHIFT))[index & BLOCK_MASK] = word;
  }
}
