import type { Ref } from "@catalpa/alloc";
import { type Codec, type Item, Packer } from "./codec.js";
import type { Tuple } from "./tuple.js";

/** Packs a value that is just one other, in a box if it is given one. It adds nothing to a path. */
export class OnePartPacker extends Packer {
  readonly #box: Tuple | undefined;
  #item: Item | undefined;

  constructor(inner: Codec, input: unknown, box: Tuple | undefined) {
    super();
    this.codec = inner;
    this.input = input;
    this.#box = box;
  }

  next(): boolean {
    return this.#item === undefined;
  }

  accept(item: Item): void {
    this.#item = this.codec.keep(item);
  }

  finish(): Ref {
    return this.#box ? this.#box.create([this.#item as Item]) : (this.#item as Ref);
  }

  label(): string {
    return "";
  }
}
