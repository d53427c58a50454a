import type { Ref } from "@catalpa/alloc";
import {
  type Codec,
  CompositeCodec,
  type FlatForm,
  type Item,
  type Packer,
  type Parts,
  type Runtime,
} from "../../contract/codec.js";
import type { ViewClass } from "../../contract/value.js";
import { type NodeAllocator, fieldsOf } from "../../memory/memory.js";
import { RrbBuilder } from "../../trees/rrb-builder.js";
import type { Leaves, Piece } from "../../trees/rrb-nodes.js";
import { Rrb } from "../../trees/rrb.js";
import { IterablePacker } from "../../walks/iterable.js";
import { ListForm } from "./flat.js";

/** A copied leaf costs a count update for each reference in it, and next to nothing for a scalar. */
const REFERENCES_PER_LEAF = 16;
const SCALARS_PER_LEAF = 32;

/** A list's leaves hold its elements side by side, scalars in place. */
class ListLeaves implements Leaves {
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

  /** A leaf of scalars, or of pinned references. */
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

export class ListCodec extends CompositeCodec {
  readonly leaves: ListLeaves;
  readonly tree: Rrb;

  static of(element: Codec, View: ViewClass): ListCodec {
    return element.derive("list", () => new ListCodec(element, View));
  }

  private constructor(
    readonly element: Codec,
    readonly View: ViewClass,
  ) {
    super(element.runtime, "list");
    this.leaves = new ListLeaves(element);
    this.tree = new Rrb(this.memory, this.leaves);
  }

  /** The codec of lists of another element. */
  over(element: Codec): ListCodec {
    return ListCodec.of(element, this.View);
  }

  /** Element `index`, which must exist. */
  get(list: Ref, index: number): Item {
    return this.leaves.get(this.tree.leafAt(list, index), this.tree.offset);
  }

  pack(input: unknown): Packer {
    return new ListPacker(this, input);
  }

  parts(list: Ref): Parts {
    return new ListParts(this, list);
  }

  assemble(_tag: number, parts: unknown[]): unknown {
    return parts;
  }

  protected override createFlatForm(): FlatForm | undefined {
    return this.element.flat && new ListForm(this.element, this.element.flat);
  }

  override describe(): [string, Codec[]] {
    return [this.name, [this.element]];
  }

  /** The lists inside JSON have no declaration. */
  override twinOn(runtime: Runtime): Codec {
    return this.over(this.element.twinOn(runtime));
  }

  view(item: Item): unknown {
    return new this.View(this, item as Ref);
  }
}

class ListParts implements Parts {
  readonly tag: number = 0;
  readonly codec: Codec;
  item: Item = 0;
  readonly #owner: ListCodec;
  readonly #list: Ref;
  #leaf: Ref;
  #index: number = 0;
  #leafStart: number = 0;
  #leafEnd: number = 0;

  constructor(owner: ListCodec, list: Ref) {
    this.codec = owner.element;
    this.#owner = owner;
    this.#list = this.#leaf = list;
  }

  next(): boolean {
    const { tree, leaves } = this.#owner;
    if (this.#index === this.#leafEnd) {
      if (this.#index === tree.lengthOf(this.#list)) return false;
      this.#leaf = tree.leafAt(this.#list, this.#index);
      this.#leafStart = this.#index;
      this.#leafEnd += tree.lengthOf(this.#leaf);
    }
    this.item = leaves.get(this.#leaf, this.#index++ - this.#leafStart);
    return true;
  }
}

/** On the stack are the builder's nodes, and above them the references of the leaf that is being filled. */
export class ListPacker extends IterablePacker {
  readonly #owner: ListCodec;
  #items: Item[] = [];
  #builder: RrbBuilder | undefined;

  constructor(owner: ListCodec, source: unknown) {
    super(source, "an array or another iterable");
    this.#owner = owner;
    this.codec = owner.element;
  }

  next(): boolean {
    const hasMore = this.nextElement();
    this.input = this.element;
    return hasMore;
  }

  accept(item: Item): void {
    if (this.#items.push(this.codec.keep(item)) < this.#owner.leaves.capacity) return;
    (this.#builder ??= new RrbBuilder(this.#owner.tree)).add(this.#takeLeaf());
  }

  finish(): Ref {
    if (!this.#builder) return this.#takeLeaf();
    if (this.#items.length > 0) this.#builder.add(this.#takeLeaf());
    return this.#builder.finish();
  }

  label(): string {
    return `[${this.index}]`;
  }

  #takeLeaf(): Ref {
    const { stack } = this.#owner.memory;
    const items = this.#items;
    const base = stack.depth - (this.codec.words === 0 ? items.length : 0);
    for (let slot = base; slot < stack.depth; slot++) items[slot - base] = stack.get(slot);
    const leaf = this.#owner.leaves.of(items);
    stack.unwind(base);
    this.#items = [];
    return leaf;
  }
}
