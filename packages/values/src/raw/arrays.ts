import {
  type Mutator,
  NULL,
  type Null,
  type ObjectType,
  type Ref,
  SLOT_BYTES,
  allocate,
  sizeClassFor,
} from "@catalpa/alloc";
import { checkChoice, isIntegerIn } from "@catalpa/pages/checks";
import type { Runtime } from "../contract/codec.js";
import { checkIndex } from "../contract/indices.js";
import { show } from "../contract/show.js";
import { bytesOf } from "../kinds/texts/typed-arrays.js";
import { runtimeOf } from "../owners/runtime.js";

/**
 * An array of references or of bytes, by word offset. It is part of the guest ABI.
 *
 * ```
 *  ┌────────┬──────────────────────────────┬──────────┐
 *  │ header │ length × 4 + isBytes × 2 + 1 │ elements │   the second word is a small integer, so it may lie among references
 *  └────────┴──────────────────────────────┴──────────┘
 * ```
 *
 * One whose elements take more than `MaxWords` has shorter arrays in their place. All but the last of those have the length
 * `spanOf`. So no object is large: an array is traced and released in slices, and needs no run of free pages.
 */
enum Layout {
  Length = 1,
  Elements = 2,
  MaxWords = 510,
  LengthShift = 2,
  IsBytes = 2,
  IsInteger = 1,
}

const MAX_LENGTH = 2 ** 30 - 1;

export type RawArray = Ref<"Array">;

/** Arrays whose length is known at birth. Reading an element takes at most four steps. */
export interface RawArrays {
  /** The array of `make(0)`, `make(1)` and so on. `make` may allocate, and must leave the shadow stack as it found it. */
  readonly build: (length: number, make: (index: number) => Ref | Null) => RawArray;
  readonly fromBytes: (bytes: Uint8Array) => RawArray;
  readonly length: (array: RawArray) => number;
  /** A reference, or a byte. */
  readonly get: <T extends number = Ref | Null>(array: RawArray, index: number) => T;
  readonly toBytes: (array: RawArray) => Uint8Array<ArrayBuffer>;
  /**
   * For compiled code, as the guest ABI's `array`. Bytes come as a whole array of zeros. References come as one object,
   * whose elements or parts the caller writes before anything else allocates.
   */
  readonly allocate: (length: number, kind: "bytes" | "refs") => RawArray;
}

/** The length of each part of an array, or 0 if it has its elements itself. */
function spanOf(length: number, isBytes: boolean): number {
  let span = isBytes ? 4 * Layout.MaxWords : Layout.MaxWords;
  if (length <= span) return 0;
  while (length > span * Layout.MaxWords) span *= Layout.MaxWords;
  return span;
}

class Arrays implements RawArrays {
  readonly #heap: Mutator;
  readonly #words: Int32Array;
  readonly #bytes: Uint8Array;
  /** By twice the words of the elements, plus one if they are references. */
  readonly #types: (ObjectType | undefined)[] = new Array(2 * Layout.MaxWords + 2).fill(undefined);

  constructor(heap: Mutator) {
    this.#heap = heap;
    this.#words = heap.words;
    this.#bytes = new Uint8Array(heap.words.buffer);
  }

  readonly build = (length: number, make: (index: number) => Ref | Null): RawArray => {
    const element = (index: number): Ref | Null => {
      const ref = make(index);
      if (ref !== NULL) this.#heap.checkRef?.(ref, "An array's element");
      return ref;
    };
    return this.#tree(0, length, false, (from, count) => this.#filled(count, false, count, (i) => element(from + i)));
  };

  readonly fromBytes = (input: Uint8Array): RawArray => {
    const bytes = bytesOf(input);
    if (!bytes) throw new TypeError(`Expected a Uint8Array, but got ${show(input)}.`);
    // Bytes of the heap's own memory could move.
    const source = bytes.buffer === this.#words.buffer ? bytes.slice() : bytes;
    return this.#tree(0, source.length, true, (from, count) => {
      const part = this.#node(count, true);
      this.#bytes.set(source.subarray(from, from + count), (part >>> 0) + 4 * Layout.Elements);
      return part;
    });
  };

  readonly length = (array: RawArray): number => {
    this.#heap.checkRef?.(array, "The array");
    return this.#words[(array >>> 2) + Layout.Length] >>> Layout.LengthShift;
  };

  readonly get = <T extends number>(array: RawArray, index: number): T => {
    checkIndex("index", index, this.length(array) - 1);
    const isBytes = this.#isBytes(array);
    for (let span; (span = spanOf(this.length(array), isBytes)) > 0; index %= span)
      array = this.#wordOf(array, index / span);
    return (isBytes ? this.#bytes[(array >>> 0) + 4 * Layout.Elements + index] : this.#wordOf(array, index)) as T;
  };

  readonly toBytes = (array: RawArray): Uint8Array<ArrayBuffer> => {
    const bytes = new Uint8Array(this.length(array));
    if (!this.#isBytes(array)) throw new TypeError("This array has references, and no bytes.");
    const copy = (part: RawArray, at: number): void => {
      const [length, start] = [this.length(part), (part >>> 0) + 4 * Layout.Elements];
      const span = spanOf(length, true);
      if (span === 0) bytes.set(this.#bytes.subarray(start, start + length), at);
      else for (let from = 0; from < length; from += span) copy(this.#wordOf(part, from / span), at + from);
    };
    copy(array, 0);
    return bytes;
  };

  readonly allocate = (length: number, kind: "bytes" | "refs"): RawArray => {
    if (kind === "refs") return this.#node(length, false);
    checkChoice("kind", kind, ["bytes", "refs"]);
    return this.#tree(0, length, true, (_, count) => this.#node(count, true));
  };

  /** One object, whose elements or parts are zero. The caller writes references before anything else allocates. */
  #node(length: number, isBytes: boolean): RawArray {
    if (!isIntegerIn(length, 0, MAX_LENGTH)) throw lengthError(length);
    const span = spanOf(length, isBytes);
    const count = span > 0 ? Math.ceil(length / span) : isBytes ? (length + 3) >> 2 : length;
    const hasRefs = span > 0 || !isBytes;
    const type = this.#types[2 * count + Number(hasRefs)] ?? this.#define(count, hasRefs);
    const array = allocate(this.#heap, type) as RawArray;
    const words = this.#words;
    for (let at = (array >>> 2) + Layout.Elements, end = (array >>> 2) + (type.slotBytes >>> 2); at < end; at++)
      words[at] = 0;
    words[(array >>> 2) + Layout.Length] =
      (length << Layout.LengthShift) | (isBytes ? Layout.IsBytes : 0) | Layout.IsInteger;
    return array;
  }

  #tree(from: number, length: number, isBytes: boolean, leaf: (from: number, count: number) => RawArray): RawArray {
    if (!isIntegerIn(length, 0, MAX_LENGTH)) throw lengthError(length);
    const span = spanOf(length, isBytes);
    if (span === 0) return leaf(from, length);
    const part = (i: number): RawArray => this.#tree(from + i * span, Math.min(span, length - i * span), isBytes, leaf);
    return this.#filled(length, isBytes, Math.ceil(length / span), part);
  }

  #filled(length: number, isBytes: boolean, count: number, make: (index: number) => Ref | Null): RawArray {
    const { stack } = this.#heap;
    return stack.frame(() => {
      const base = stack.depth;
      for (let i = 0; i < count; i++) stack.push(make(i));
      const array = this.#node(length, isBytes);
      for (let i = 0; i < count; i++) this.#words[(array >>> 2) + Layout.Elements + i] = stack.get(base + i);
      return array;
    });
  }

  /** There is one type of either kind for each size class. */
  #define(count: number, hasRefs: boolean): ObjectType {
    const room = SLOT_BYTES[sizeClassFor(4 * (Layout.Elements + count))] / 4 - Layout.Elements;
    const layout = hasRefs
      ? { name: `Array(${room})`, refs: 1 + room, words: 0 }
      : { name: `Bytes(${4 * room})`, refs: 0, words: 1 + room };
    return (this.#types[2 * count + Number(hasRefs)] = this.#types[2 * room + Number(hasRefs)] ??=
      this.#heap.defineType(layout));
  }

  #isBytes(array: RawArray): boolean {
    return (this.#words[(array >>> 2) + Layout.Length] & Layout.IsBytes) !== 0;
  }

  #wordOf(array: RawArray, index: number): RawArray {
    return this.#words[(array >>> 2) + Layout.Elements + (index | 0)] as RawArray;
  }
}

function lengthError(length: unknown): RangeError {
  return new RangeError(`An array's length must be a whole number from 0 to ${MAX_LENGTH}, but is ${show(length)}.`);
}

const byRuntime = new WeakMap<Runtime, Arrays>();

/** Arrays of references or of bytes on a heap. What a function returns is valid until the next allocation. */
export function arrays(heap: Mutator): RawArrays {
  const runtime = runtimeOf(heap);
  if (!byRuntime.has(runtime)) byRuntime.set(runtime, new Arrays(heap));
  return byRuntime.get(runtime) as Arrays;
}
