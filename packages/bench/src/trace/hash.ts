import { NULL, type Null, type Ref } from "@catalpa/alloc";
import { Header } from "@catalpa/alloc/layout";
import { WordTable } from "./word-table.js";

export const HASH_START: number = 0x811c9dc5 | 0;
const MULTIPLIER = 0x9e3779b1 | 0;
const INITIAL_BITS = 8;

/** Hashes are kept as signed words, and shown unsigned. */
export function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, MULTIPLIER);
  return product ^ (product >>> 15);
}

export function showHash(hash: number): string {
  return (hash >>> 0).toString(16).padStart(8, "0");
}

/** A type as a trace knows it. */
export interface TraceType {
  readonly number: number;
  readonly refs: number;
  readonly words: number;
}

/** The number of an object's type on its heap. */
export function typeIdOf(header: number): number {
  return (header & Header.TypeMask) >>> Header.TypeShift;
}

/** The hashes that one check has found, by address, with open addressing. A `Map` stops at 2^24 entries. */
class Hashes {
  #bits: number = INITIAL_BITS;
  #refs: Int32Array = new Int32Array(1 << INITIAL_BITS);
  #hashes: Int32Array = new Int32Array(1 << INITIAL_BITS);
  #count: number = 0;

  has(ref: number): boolean {
    return this.#refs[this.#find(ref)] === ref;
  }

  get(ref: number): number {
    return this.#hashes[this.#find(ref)];
  }

  add(ref: number, hash: number): void {
    if (++this.#count * 2 > this.#refs.length) {
      const [refs, hashes] = [this.#refs, this.#hashes];
      this.#resize(this.#bits + 1);
      for (let i = 0; i < refs.length; i++) if (refs[i] !== NULL) this.#put(refs[i], hashes[i]);
    }
    this.#put(ref, hash);
  }

  /** It shrinks, so that a small check after a large one is quick. */
  clear(): void {
    if (this.#bits > INITIAL_BITS) this.#resize(INITIAL_BITS);
    else this.#refs.fill(NULL);
    this.#count = 0;
  }

  #resize(bits: number): void {
    this.#bits = bits;
    this.#refs = new Int32Array(2 ** bits);
    this.#hashes = new Int32Array(2 ** bits);
  }

  #put(ref: number, hash: number): void {
    const index = this.#find(ref);
    this.#refs[index] = ref;
    this.#hashes[index] = hash;
  }

  #find(ref: number): number {
    const refs = this.#refs;
    let index = Math.imul(ref, MULTIPLIER) >>> (32 - this.#bits);
    while (refs[index] !== NULL && refs[index] !== ref) index = (index + 1) & (refs.length - 1);
    return index;
  }
}

/** An object that waits for a child's hash, by word offset on the hasher's stack. */
enum Frame {
  Object = 0,
  Field = 1,
  Hash = 2,
  Words = 3,
}

/** Hashes objects by reading the heap. It visits each object once, without recursion. */
export class Hasher {
  readonly #words: Int32Array;
  readonly #typeOf: (ref: Ref) => TraceType;
  readonly #known: Hashes = new Hashes();
  readonly #stack: WordTable = new WordTable();

  constructor(words: Int32Array, typeOf: (ref: Ref) => TraceType) {
    this.#words = words;
    this.#typeOf = typeOf;
  }

  hash(root: Ref | Null): number {
    if (root === NULL) return 0;
    const [words, known, stack] = [this.#words, this.#known, this.#stack];
    let top = 0;
    let ref = root;
    let field = 0;
    let hash = mix(HASH_START, this.#typeOf(ref).number);
    for (;;) {
      const type = this.#typeOf(ref);
      const first = (ref >>> 2) + Header.Words;
      for (; field < type.refs; field++) {
        const child = words[first + field];
        if (child !== NULL && !known.has(child)) break;
        hash = mix(hash, child === NULL ? 0 : known.get(child));
      }
      if (field < type.refs) {
        stack.set(top + Frame.Object, ref);
        stack.set(top + Frame.Field, field);
        stack.set(top + Frame.Hash, hash);
        top += Frame.Words;
        ref = words[first + field] as Ref;
        field = 0;
        hash = mix(HASH_START, this.#typeOf(ref).number);
        continue;
      }
      for (; field < type.refs + type.words; field++) hash = mix(hash, words[first + field]);
      if (top === 0) break;
      known.add(ref, hash);
      top -= Frame.Words;
      ref = stack.get(top + Frame.Object) as Ref;
      field = stack.get(top + Frame.Field) + 1;
      hash = mix(stack.get(top + Frame.Hash), hash);
    }
    known.clear();
    return hash;
  }
}
