import type { Ref } from "@catalpa/alloc";
import { HASH_START, finishHash, hashString, mixUnit } from "../../memory/hashing.js";
import type { Memory } from "../../memory/memory.js";
import { RrbBuilder } from "../../trees/rrb-builder.js";
import { BRANCHING } from "../../trees/rrb-nodes.js";
import { Rrb, checkLength } from "../../trees/rrb.js";
import { Chunks } from "./chunks.js";

/** Every engine can make a string of this length. */
const SURELY_FITS_UNITS = 2 ** 27;
/** Long ropes are compared and searched as strings of this many units at a time. */
const WINDOW_UNITS = 4096;
const RANK_UNITS = 4;
const MAX_RANK_UNIT = 0xff;

/** Texts and bytes: balanced trees of chunks. Where a string is taken or returned, bytes are units below 256. */
export class Rope extends Rrb {
  readonly #chunks: Chunks;

  constructor(memory: Memory) {
    const chunks = new Chunks(memory);
    super(memory, chunks);
    this.#chunks = chunks;
  }

  from(source: string | Uint8Array): Ref {
    const { length } = source;
    const { capacity } = this.#chunks;
    if (length <= capacity) return this.#chunkOf(source, 0, length);
    checkLength(length);
    return this.memory.stack.frame(() => {
      if (length <= capacity * BRANCHING) {
        const chunks: Ref[] = [];
        for (let i = 0; i < length; i += capacity) {
          chunks.push(this.memory.keep(this.#chunkOf(source, i, Math.min(length, i + capacity))));
        }
        return this.branch(chunks);
      }
      const builder = new RrbBuilder(this);
      for (let i = 0; i < length; i += capacity) builder.add(this.#chunkOf(source, i, Math.min(length, i + capacity)));
      return builder.finish();
    });
  }

  unitAt(rope: Ref, index: number): number {
    const chunk = this.leafAt(rope, index);
    return this.#chunks.arrayOf(chunk)[this.#chunks.startOf(chunk) + this.offset];
  }

  toText(rope: Ref, from: number, to: number): string {
    if (this.heightOf(rope) === 0) return this.#chunks.toText(rope, from, to);
    // The engine knows its own limit, and throws for a longer string at once. It copies nothing for this one.
    if (to - from > SURELY_FITS_UNITS) " ".repeat(to - from);
    const parts: string[] = [];
    this.forEachPiece(rope, from, to, (chunk, from, to) => parts.push(this.#chunks.toText(chunk, from, to)));
    return parts.join("");
  }

  toBytes(rope: Ref, from: number, to: number): Uint8Array<ArrayBuffer> {
    const bytes = new Uint8Array(to - from);
    let at = 0;
    this.forEachPiece(rope, from, to, (chunk, from, to) => {
      this.#chunks.copyBytes(chunk, from, to, bytes, at);
      at += to - from;
    });
    return bytes;
  }

  indexOf(rope: Ref, wanted: string, from: number): number {
    const length = this.lengthOf(rope);
    const step = Math.max(WINDOW_UNITS, wanted.length);
    for (; from + wanted.length <= length; from += step) {
      const found = this.toText(rope, from, Math.min(length, from + step + wanted.length)).indexOf(wanted);
      if (found >= 0) return from + found;
    }
    return -1;
  }

  /** Orders by code unit, as `<` orders strings. */
  compare(a: Ref | string, b: Ref): number {
    const chunks = this.#chunks;
    const lengthA = typeof a === "string" ? a.length : this.lengthOf(a);
    const lengthB = this.lengthOf(b);
    const common = Math.min(lengthA, lengthB);
    if (this.heightOf(b) === 0 && (typeof a === "string" || this.heightOf(a) === 0)) {
      const [arrayB, startB] = [chunks.arrayOf(b), chunks.startOf(b)];
      let order = 0;
      if (typeof a === "string") {
        for (let i = 0; i < common && order === 0; i++) order = a.charCodeAt(i) - arrayB[startB + i];
      } else {
        const [arrayA, startA] = [chunks.arrayOf(a), chunks.startOf(a)];
        for (let i = 0; i < common && order === 0; i++) order = arrayA[startA + i] - arrayB[startB + i];
      }
      return order || lengthA - lengthB;
    }
    for (let from = 0; from < common && a !== b; from += WINDOW_UNITS) {
      const to = Math.min(common, from + WINDOW_UNITS);
      const [windowA, windowB] = [
        typeof a === "string" ? a.slice(from, to) : this.toText(a, from, to),
        this.toText(b, from, to),
      ];
      if (windowA !== windowB) return windowA < windowB ? -1 : 1;
    }
    return lengthA - lengthB;
  }

  /** The same for equal units, however they are cut into chunks. */
  hash(rope: Ref | string): number {
    if (typeof rope === "string") return hashString(rope);
    let hash = HASH_START;
    for (let index = 0, length = this.lengthOf(rope); index < length;) {
      const chunk = this.leafAt(rope, index);
      const [array, start, count] = [
        this.#chunks.arrayOf(chunk),
        this.#chunks.startOf(chunk),
        this.memory.countOf(chunk),
      ];
      for (let i = 0; i < count; i++) hash = mixUnit(hash, array[start + i]);
      index += count;
    }
    return finishHash(hash);
  }

  /** The first four units, a byte each. A unit that fills its byte ends the rank, which would otherwise break the order. */
  rank(rope: Ref | string): number {
    const length = Math.min(RANK_UNITS, typeof rope === "string" ? rope.length : this.lengthOf(rope));
    let rank = 0;
    for (let i = 0, unit = 0; i < length && unit < MAX_RANK_UNIT; i++) {
      unit = Math.min(MAX_RANK_UNIT, typeof rope === "string" ? rope.charCodeAt(i) : this.unitAt(rope, i));
      rank |= unit << (8 * (RANK_UNITS - 1 - i));
    }
    return rank ^ (1 << 31);
  }

  #chunkOf(source: string | Uint8Array, from: number, to: number): Ref {
    return typeof source === "string"
      ? this.#chunks.fromString(source, from, to)
      : this.#chunks.fromBytes(source, from, to);
  }
}
