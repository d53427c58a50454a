import { Paging } from "./layout.js";
import { roundUp } from "./memory.js";
import { OptionError, showBytes } from "./options.js";

const CACHE_LINE_BYTES = 64;

interface GrowingTable {
  readonly start: number;
  readonly end: number;
  touchedEnd: number;
}

/** The part of the memory in which the layers keep their tables. It starts as zeros, and nothing in it is ever freed. */
export class TableArea {
  readonly #words: Int32Array;
  readonly #growing: GrowingTable[] = [];
  #fixedBytes: number = 0;
  /** Fixed tables are packed upwards from `#low`, and growing ones downwards from `#high`. */
  #low: number;
  #high: number;

  constructor(words: Int32Array, start: number, bytes: number) {
    this.#words = words;
    this.#low = start;
    this.#high = start + bytes;
  }

  /** Sets aside a small table and returns its address. */
  fixed(words: number): number {
    const bytes = roundUp(words * 4, CACHE_LINE_BYTES);
    this.#checkRoom(bytes);
    this.#fixedBytes += bytes;
    this.#low += bytes;
    return (this.#low - bytes) | 0;
  }

  /** Sets aside a table that fills from its start and is mostly left untouched. Returns its address. */
  growing(words: number): number {
    const bytes = roundUp(words * 4, Paging.SystemPageBytes);
    this.#checkRoom(bytes);
    const end = this.#high / 4;
    this.#high -= bytes;
    const start = this.#high / 4;
    this.#growing.push({ start, end, touchedEnd: start });
    return this.#high | 0;
  }

  /** A growing table counts as touched up to its first system page of zeros, so its owner keeps no high-water mark. */
  get touchedBytes(): number {
    const step = Paging.SystemPageBytes / 4;
    let bytes = roundUp(this.#fixedBytes, Paging.SystemPageBytes);
    for (const table of this.#growing) {
      while (table.touchedEnd < table.end && !this.#isZero(table.touchedEnd, step)) table.touchedEnd += step;
      bytes += (table.touchedEnd - table.start) * 4;
    }
    return bytes;
  }

  #isZero(start: number, count: number): boolean {
    for (let i = 0; i < count; i++) if (this.#words[start + i] !== 0) return false;
    return true;
  }

  #checkRoom(bytes: number): void {
    if (bytes <= this.#high - this.#low) return;
    const problem = `leaves no room for another table of ${showBytes(bytes)}. A larger stack needs Roots.tableBytes(stackBytes).`;
    throw new OptionError("tableBytes", problem);
  }
}
