import type { Ref } from "@catalpa/alloc";
import { Header } from "@catalpa/alloc/layout";
import { type Memory, type NodeAllocator, fieldsOf } from "../../memory/memory.js";
import type { Leaves, Piece } from "../../trees/rrb-nodes.js";
import { Ascii } from "./ascii.js";
import { type StringMaker, createStringMaker } from "./short-strings.js";

/** A chunk's tag is log2 of the bytes in one of its units. */
const NARROW = 0;
const WIDE = 1;
const MAX_NARROW_UNIT = 0xff;
/** With its header, a full chunk fills a slot of 256 bytes, or nearly one of 512. */
const CAPACITY = 252;
const STAGE_BYTES = 64 * CAPACITY;

/**
 * The leaves of texts and bytes. A chunk holds bytes, or UTF-16 code units if one of them is above 255, so every string
 * round-trips. One that is made from part of a wide one stays wide. The rest of its last word is zero.
 */
export class Chunks implements Leaves {
  readonly capacity: number = CAPACITY;
  readonly #stage: Uint8Array = new Uint8Array(STAGE_BYTES);
  readonly #stagedWords: Int32Array = new Int32Array(this.#stage.buffer);
  readonly #out: Uint8Array = new Uint8Array(CAPACITY);
  readonly #outWords: Int32Array = new Int32Array(this.#out.buffer);
  readonly #memory: Memory;
  readonly #bytes: Uint8Array;
  readonly #units: Uint16Array;
  readonly #ascii: Ascii;
  readonly #narrow: StringMaker = createStringMaker();
  readonly #wide: StringMaker = createStringMaker();
  readonly #allocators: readonly NodeAllocator[];

  constructor(memory: Memory) {
    this.#memory = memory;
    this.#bytes = new Uint8Array(memory.words.buffer);
    this.#units = new Uint16Array(memory.words.buffer);
    this.#ascii = new Ascii(this.capacity);
    this.#allocators = [
      memory.nodes("Chunk", NARROW, (count) => [0, Math.ceil(count / 4)]),
      memory.nodes("WideChunk", WIDE, (count) => [0, Math.ceil(count / 2)]),
    ];
  }

  /** The array that holds a chunk's units. They start at `startOf(chunk)`. */
  arrayOf(chunk: Ref): Uint8Array | Uint16Array {
    return this.#memory.tagOf(chunk) === WIDE ? this.#units : this.#bytes;
  }

  startOf(chunk: Ref): number {
    return (chunk + Header.Bytes) >>> this.#memory.tagOf(chunk);
  }

  /** Most strings are narrow, so it writes bytes first, and starts again if one did not fit. */
  fromString(string: string, from: number, to: number): Ref {
    const bytes = this.#bytes;
    const count = to - from;
    let chunk = this.#allocate(NARROW, count);
    if (count >= Ascii.MIN_UNITS && this.#ascii.write(bytes, this.startOf(chunk), string.slice(from, to))) return chunk;
    let bits = 0;
    for (let i = 0, start = this.startOf(chunk); i < count; i++) bits |= bytes[start + i] = string.charCodeAt(from + i);
    if (bits <= MAX_NARROW_UNIT) return chunk;
    chunk = this.#allocate(WIDE, count);
    for (let i = 0, start = this.startOf(chunk); i < count; i++) this.#units[start + i] = string.charCodeAt(from + i);
    return chunk;
  }

  /** Chunks are to be made of an array in their order, from its start. */
  fromBytes(bytes: Uint8Array, from: number, to: number): Ref {
    const chunk = this.#allocate(NARROW, to - from);
    // The host is slow to copy into shared memory, and makes an object for each range. So it fills a buffer now and then.
    const offset = from % STAGE_BYTES;
    const stage = this.#stage;
    if (offset === 0) stage.set(bytes.length <= STAGE_BYTES ? bytes : bytes.subarray(from, from + STAGE_BYTES));
    const [{ words }, staged] = [this.#memory, this.#stagedWords];
    const end = (offset + to - from + 3) >> 2;
    let [at, i] = [fieldsOf(chunk), offset >> 2];
    // Four words a step, since V8 does not unroll a loop.
    for (; i + 4 <= end; at += 4, i += 4) {
      words[at] = staged[i];
      words[at + 1] = staged[i + 1];
      words[at + 2] = staged[i + 2];
      words[at + 3] = staged[i + 3];
    }
    while (i < end) words[at++] = staged[i++];
    for (let at = this.startOf(chunk), i = to - from; i & 3; i++) this.#bytes[at + i] = 0;
    return chunk;
  }

  /** By way of a buffer of its own, since the host copies out of shared memory a byte at a time. */
  copyBytes(chunk: Ref, from: number, to: number, target: Uint8Array, at: number): void {
    const [{ words }, out] = [this.#memory, this.#outWords];
    for (let i = from >> 2, first = fieldsOf(chunk), end = (to + 3) >> 2; i < end; i++) out[i] = words[first + i];
    target.set(to - from === CAPACITY ? this.#out : this.#out.subarray(from, to), at);
  }

  toText(chunk: Ref, from: number, to: number): string {
    const start = this.startOf(chunk) + from;
    const length = to - from;
    if (this.#memory.tagOf(chunk) === WIDE) return this.#wide(this.#units, start, length);
    return (
      (length >= Ascii.MIN_UNITS && this.#ascii.read(this.#bytes, start, length)) ||
      this.#narrow(this.#bytes, start, length)
    );
  }

  gather(pieces: readonly Piece[], count: number): Ref {
    const chunk = this.#allocate(pieces.some(({ node }) => this.#memory.tagOf(node) === WIDE) ? WIDE : NARROW, count);
    const array = this.arrayOf(chunk);
    let at = this.startOf(chunk);
    for (const { node, from, to } of pieces) {
      const start = this.startOf(node);
      if (this.arrayOf(node) === array) array.copyWithin(at, start + from, start + to);
      else for (let i = from; i < to; i++) array[at + i - from] = this.#bytes[start + i];
      at += to - from;
    }
    return chunk;
  }

  #allocate(tag: number, count: number): Ref {
    const chunk = this.#allocators[tag](count);
    if (count > 0) this.#memory.words[fieldsOf(chunk) + (((count << tag) - 1) >>> 2)] = 0;
    return chunk;
  }
}
