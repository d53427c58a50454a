import type { ObjectType, Ref } from "@catalpa/alloc";
import type { Item, ListLeaves } from "../../contract/codec.js";
import { type Memory, fieldsOf } from "../../memory/memory.js";
import type { Piece } from "../../trees/rrb-nodes.js";

/**
 * A leaf of JSON values. Numbers, constants and the shortest strings lie in it, and need no object.
 *
 * ```
 *  ┌────────┬───────┬───┬───────┬───────┬─────────┬───┬─────────┐
 *  │ header │ ref 0 │ … │ ref r │ forms │ value 0 │ … │ value v │   `forms` has two bits for each element, from the low end
 *  └────────┴───────┴───┴───────┴───────┴─────────┴───┴─────────┘
 * ```
 *
 * Each group is in the order of the elements, and a leaf of references alone has no `forms`.
 * The type's note is one more than the number of references.
 */
enum Form {
  Reference = 0,
  /** One word. Its low byte is the length of a string, whose units are the other bytes, or else one of the constants. */
  Small = 1,
  Integer = 2,
  /** Two words. */
  Float = 3,
  Bits = 2,
  Mask = 3,
}

enum Small {
  MaxUnits = 3,
  Null = 4,
  False = 5,
  True = 6,
}

export const LEAF_CAPACITY: number = 16;
/** The low bit of each form. */
const LOW_BITS = 0x55555555;
const MAX_SMALL_UNIT = 0xff;

export type Scalar = null | boolean | number | string;
/** An element on its way into a leaf. Undefined stands for the next reference on the stack. */
export type Element = Scalar | undefined;

export function isSmallString(string: string): boolean {
  if (string.length > Small.MaxUnits) return false;
  for (let i = 0; i < string.length; i++) if (string.charCodeAt(i) > MAX_SMALL_UNIT) return false;
  return true;
}

function formOf(element: Element): Form {
  if (typeof element !== "number") return element === undefined ? Form.Reference : Form.Small;
  return (element | 0) === element && (element !== 0 || 1 / element > 0) ? Form.Integer : Form.Float;
}

function smallWordOf(element: Exclude<Scalar, number>): number {
  if (typeof element !== "string") return element === null ? Small.Null : element ? Small.True : Small.False;
  let word = element.length;
  for (let i = 0; i < element.length; i++) word |= element.charCodeAt(i) << (8 * (i + 1));
  return word;
}

function scalarOfSmall(word: number): Scalar {
  const length = word & 0xff;
  if (length > Small.MaxUnits) return length === Small.Null ? null : length === Small.True;
  return String.fromCharCode((word >>> 8) & 0xff, (word >>> 16) & 0xff, word >>> 24).slice(0, length);
}

/** Of a word in which only low bits are set. */
function countBits(bits: number): number {
  bits = (bits & 0x33333333) + ((bits >>> 2) & 0x33333333);
  return Math.imul((bits + (bits >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** How the leaves and their codec turn a scalar that lies in a leaf into an item, and a boxed one into a scalar. */
export interface Scalars {
  itemOf(scalar: Scalar): Item;
  unbox(ref: Ref): Element;
}

export class JsonLeaves implements ListLeaves {
  readonly capacity: number = LEAF_CAPACITY;
  readonly #memory: Memory;
  readonly #scalars: Scalars;
  /** By the numbers of elements, references and floats. */
  readonly #types: (ObjectType | undefined)[] = new Array((LEAF_CAPACITY + 1) ** 3).fill(undefined);

  constructor(memory: Memory, scalars: Scalars) {
    this.#memory = memory;
    this.#scalars = scalars;
  }

  /** Whether the leaf of a sequence is one of these, and no chunk of a text. */
  isLeaf(leaf: Ref): boolean {
    return this.#memory.noteOf(leaf) > 0;
  }

  get(leaf: Ref, index: number): Item {
    const scalar = this.#scalarAt(leaf, index);
    return scalar === undefined ? this.#referenceAt(leaf, index) : this.#scalars.itemOf(scalar);
  }

  of(items: readonly Item[]): Ref {
    const { stack } = this.#memory;
    const base = stack.depth;
    const elements = items.map((item) => this.#scalars.unbox(item as Ref));
    for (let i = 0; i < items.length; i++) if (elements[i] === undefined) stack.push(items[i] as Ref);
    return this.build(elements, elements.length, base);
  }

  gather(pieces: readonly Piece[]): Ref {
    const { stack } = this.#memory;
    const base = stack.depth;
    const elements: Element[] = [];
    for (const { node, from, to } of pieces) {
      for (let index = from; index < to; index++) {
        const scalar = this.#scalarAt(node, index);
        if (scalar === undefined) stack.push(this.#referenceAt(node, index));
        elements.push(scalar);
      }
    }
    return this.build(elements, elements.length, base);
  }

  /** A leaf of elements whose references are on the stack from `base`. It pops those. */
  build(elements: readonly Element[], count: number, base: number): Ref {
    const { words, view, stack } = this.#memory;
    const refs = stack.depth - base;
    let forms = 0;
    let floats = 0;
    for (let i = 0; i < count; i++) {
      const form = formOf(elements[i]);
      forms |= form << (Form.Bits * i);
      if (form === Form.Float) floats++;
    }
    const leaf = this.#memory.allocate(this.#typeFor(count, refs, floats));
    let at = fieldsOf(leaf);
    for (let i = 0; i < refs; i++) words[at++] = stack.get(base + i);
    if (forms !== 0) words[at++] = forms;
    for (let i = 0, left = forms; left !== 0; i++, left >>>= Form.Bits) {
      const form = left & Form.Mask;
      const element = elements[i];
      if (form === Form.Small) words[at++] = smallWordOf(element as string);
      else if (form === Form.Integer) words[at++] = element as number;
      else if (form === Form.Float) view.setFloat64(4 * ((at += 2) - 2), element as number, true);
    }
    stack.unwind(base);
    return leaf;
  }

  #typeFor(count: number, refs: number, floats: number): ObjectType {
    const number = (count * (LEAF_CAPACITY + 1) + refs) * (LEAF_CAPACITY + 1) + floats;
    const words = count === refs ? 0 : 1 + count - refs + floats;
    return (this.#types[number] ??= this.#memory.define({
      name: `JsonLeaf(${count})`,
      refs,
      words,
      count,
      tag: 0,
      note: refs + 1,
    }));
  }

  #formsWordOf(leaf: Ref): number {
    return fieldsOf(leaf) + this.#memory.noteOf(leaf) - 1;
  }

  #formsOf(leaf: Ref): number {
    const memory = this.#memory;
    return memory.noteOf(leaf) > memory.countOf(leaf) ? 0 : memory.words[this.#formsWordOf(leaf)];
  }

  #referenceAt(leaf: Ref, index: number): Ref {
    const before = this.#formsOf(leaf) & ~(-1 << (Form.Bits * index));
    return this.#memory.childOf(leaf, index - countBits((before | (before >>> 1)) & LOW_BITS));
  }

  /** Undefined for a reference. */
  #scalarAt(leaf: Ref, index: number): Element {
    const { words, view } = this.#memory;
    const forms = this.#formsOf(leaf);
    const form = (forms >>> (Form.Bits * index)) & Form.Mask;
    if (form === Form.Reference) return undefined;
    const before = forms & ~(-1 << (Form.Bits * index));
    const [scalars, floats] = [(before | (before >>> 1)) & LOW_BITS, before & (before >>> 1) & LOW_BITS];
    const at = this.#formsWordOf(leaf) + 1 + countBits(scalars) + countBits(floats);
    return form === Form.Float
      ? view.getFloat64(4 * at, true)
      : form === Form.Integer
        ? words[at]
        : scalarOfSmall(words[at]);
  }
}
