import type { Ref } from "@catalpa/alloc";
import type { Codec, CompositeCodec, FlatValue, Part, Parts } from "./codec.js";

/** A flat value with parts, taken apart for the walks. */
export class FlatParts implements FlatValue {
  readonly #tag: number;
  readonly #codecs: readonly Codec[];
  readonly items: readonly Part[];

  /** @param codecs One for each part, or one for them all. */
  constructor(tag: number, codecs: readonly Codec[], items: readonly Part[]) {
    this.#tag = tag;
    this.#codecs = codecs;
    this.items = items;
  }

  parts(): Parts {
    return new ListedParts(this.#tag, this.#codecs, this.items);
  }
}

export class ListedParts implements Parts {
  codec: Codec;
  item: Part = 0;
  readonly #codecs: readonly Codec[];
  readonly #items: readonly Part[];
  #index: number = 0;

  constructor(
    readonly tag: number,
    codecs: readonly Codec[],
    items: readonly Part[],
  ) {
    this.codec = codecs[0];
    this.#codecs = codecs;
    this.#items = items;
  }

  next(): boolean {
    if (this.#index === this.#items.length) return false;
    this.codec = this.#codecs[this.#index % this.#codecs.length];
    this.item = this.#items[this.#index++];
    return true;
  }
}

export function partsOf(codec: CompositeCodec, item: Part): Parts {
  return typeof item === "object" ? item.parts() : codec.parts(item as Ref);
}
