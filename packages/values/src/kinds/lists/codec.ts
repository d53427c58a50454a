import type { Ref } from "@catalpa/alloc";
import {
  type Codec,
  CompositeCodec,
  Fit,
  type FlatForm,
  type Item,
  type ListLeaves,
  type Packer,
  type Parts,
  type Runtime,
} from "../../contract/codec.js";
import { Mismatch } from "../../contract/errors.js";
import { isTypedArray } from "../../contract/plain.js";
import type { ViewClass } from "../../contract/value.js";
import { RrbBuilder } from "../../trees/rrb-builder.js";
import { Rrb } from "../../trees/rrb.js";
import { IterablePacker, isIterable } from "../../walks/iterable.js";
import { ListForm } from "./flat.js";
import { leavesFor } from "./leaves.js";

/** V8 ends the process when an array that grows by pushing passes about this. */
const MAX_ARRAY_LENGTH = 110_000_000;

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
    this.leaves = leavesFor(element);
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

  /** A list of the items that `itemAt` packs. It leaves the stack as it was. */
  build(length: number, itemAt: (index: number) => Item): Ref {
    const { element, leaves, memory } = this;
    return memory.stack.frame(() => {
      const builder = new RrbBuilder(this.tree);
      let index = 0;
      do {
        const { depth } = memory.stack;
        const items: Item[] = [];
        while (index < length && items.length < leaves.capacity) items.push(element.keep(itemAt(index++)));
        const leaf = leaves.of(items);
        memory.stack.unwind(depth);
        builder.add(leaf);
      } while (index < length);
      return builder.finish();
    });
  }

  fit(input: unknown): Fit {
    return Array.isArray(input) || input instanceof this.View ? Fit.Yes : isIterable(input) ? Fit.Perhaps : Fit.No;
  }

  pack(input: unknown): Item | Packer {
    const { element } = this;
    if (!element.isLeaf || element.words === 0 || !isTypedArray(input)) return new ListPacker(this, input);
    let at = 0;
    try {
      return this.build(input.length, (index) => element.pack(input[(at = index)]));
    } catch (error) {
      throw error instanceof Mismatch ? new Mismatch(error.message, `[${at}]`) : error;
    }
  }

  parts(list: Ref): Parts {
    return new ListParts(this, list);
  }

  assemble(_tag: number, parts: unknown[]): unknown {
    return parts;
  }

  /** It has no shortcut, but is asked before any element is read. */
  override unpackSmall(list: Ref): undefined {
    const length = this.tree.lengthOf(list);
    if (length > MAX_ARRAY_LENGTH)
      throw new RangeError(`A list of ${length} elements is too long for an array. Iterate over it, or copy a slice.`);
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
