import type { Ref } from "@catalpa/alloc";
import type { Codec, CompositeCodec, FlatValue, Part, Parts } from "./codec.js";

/** A flat value with parts, taken apart for the walks. */
export class FlatParts implements FlatValue {
  readonly #tag: number;
  readonly #codecs: readonly Codec[];
  readonly #items: readonly Part[];

  /** @param codecs One for each part, or one for them all. */
  constructor(tag: number, codecs: readonly Codec[], items: readonly Part[]) {
    this.#tag = tag;
    this.#codecs = codecs;
    this.#items = items;
  }

  parts(): Parts {
    let index = 0;
    const parts = {
      tag: this.#tag,
      codec: this.#codecs[0],
      item: 0 as Part,
      next: (): boolean => {
        if (index === this.#items.length) return false;
        parts.codec = this.#codecs[index % this.#codecs.length];
        parts.item = this.#items[index++];
        return true;
      },
    };
    return parts;
  }
}

export function partsOf(codec: CompositeCodec, item: Part): Parts {
  return typeof item === "object" ? item.parts() : codec.parts(item as Ref);
}
