import type { Ref } from "@catalpa/alloc";
import { Header } from "@catalpa/alloc/layout";
import type { Codec, Item, ListLeaves } from "../../contract/codec.js";
import { type NodeAllocator, fieldsOf } from "../../memory/memory.js";
import type { Piece } from "../../trees/rrb-nodes.js";
import { NarrowIntegerCodec } from "../scalars/narrow.js";

/** A copied leaf costs a count update for each reference in it, and next to nothing for a scalar. */
const REFERENCES_PER_LEAF = 16;
const SCALARS_PER_LEAF = 32;
const NARROW_LEAF_BYTES = 128;

export function leavesFor(element: Codec): ListLeaves {
  return (
    element.listLeaves ?? (element instanceof NarrowIntegerCodec ? new NarrowLeaves(element) : new FieldLeaves(element))
  );
}

/** The elements lie side by side as fields would, scalars in place. */
export class FieldLeaves implements ListLeaves {
  readonly capacity: number;
  readonly allocate: NodeAllocator;
  readonly #element: Codec;
  readonly #stride: number;

  constructor(element: Codec) {
    const { words } = element;
    this.capacity = words === 0 ? REFERENCES_PER_LEAF : SCALARS_PER_LEAF;
    this.#element = element;
    this.#stride = Math.max(1, words);
    this.allocate = element.memory.nodes("ListLeaf", 0, (count) => (words === 0 ? [count, 0] : [0, count * words]));
  }

  get(leaf: Ref, index: number): Item {
    return this.#element.read(fieldsOf(leaf) + index * this.#stride);
  }

  of(items: readonly Item[]): Ref {
    const leaf = this.allocate(items.length);
    for (let i = 0; i < items.length; i++) this.#element.write(fieldsOf(leaf) + i * this.#stride, items[i]);
    return leaf;
  }

  gather(pieces: readonly Piece[], count: number): Ref {
    const stride = this.#stride;
    const leaf = this.allocate(count);
    let at = fieldsOf(leaf);
    for (const { node, from, to } of pieces) {
      this.#element.memory.copy(at, fieldsOf(node) + from * stride, (to - from) * stride);
      at += (to - from) * stride;
    }
    return leaf;
  }
}

/** Integers of one or two bytes lie together, as in a typed array. */
class NarrowLeaves implements ListLeaves {
  readonly capacity: number;
  readonly #allocate: NodeAllocator;
  readonly #element: NarrowIntegerCodec;
  readonly #units: Uint8Array | Uint16Array;
  /** log2 of an element's bytes. */
  readonly #shift: number;

  constructor(element: NarrowIntegerCodec) {
    const { memory, size } = element;
    this.capacity = NARROW_LEAF_BYTES / size;
    this.#element = element;
    this.#units = size === 1 ? new Uint8Array(memory.words.buffer) : new Uint16Array(memory.words.buffer);
    this.#shift = size - 1;
    this.#allocate = memory.nodes("ListLeaf", 0, (count) => [0, Math.ceil((count * size) / 4)]);
  }

  get(leaf: Ref, index: number): Item {
    return this.#element.wrap(this.#units[this.#startOf(leaf) + index]);
  }

  of(items: readonly Item[]): Ref {
    const leaf = this.#allocate(items.length);
    for (let i = 0, start = this.#startOf(leaf); i < items.length; i++) this.#units[start + i] = items[i] as number;
    return leaf;
  }

  gather(pieces: readonly Piece[], count: number): Ref {
    const leaf = this.#allocate(count);
    let at = this.#startOf(leaf);
    for (const { node, from, to } of pieces) {
      for (let i = from, start = this.#startOf(node); i < to; i++) this.#units[at++] = this.#units[start + i];
    }
    return leaf;
  }

  #startOf(leaf: Ref): number {
    return (leaf + Header.Bytes) >>> this.#shift;
  }
}
