import { NULL, type Ref } from "@catalpa/alloc";
import {
  type Codec,
  CompositeCodec,
  Fit,
  type FlatForm,
  type Item,
  type Packer,
  type Parts,
} from "../../contract/codec.js";
import { OnePartPacker } from "../../contract/one-part.js";
import { Tuple } from "../../contract/tuple.js";
import { fitOf } from "../../contract/value.js";
import { OptionalForm } from "./flat.js";

/** `optional` and `nullable`. An absent value is a null reference. A scalar, or another optional, goes in a box. */
export class OptionalCodec extends CompositeCodec {
  readonly #box: Tuple | undefined;

  constructor(
    readonly inner: Codec,
    readonly absent: undefined | null,
  ) {
    super(inner.runtime, absent === null ? "nullable" : "optional");
    const needsBox = inner.words > 0 || inner instanceof OptionalCodec;
    this.#box = needsBox ? new Tuple(this.memory, "Box", [inner]) : undefined;
  }

  fit(input: unknown): Fit {
    return input === this.absent ? Fit.Yes : fitOf(this.inner, input);
  }

  pack(input: unknown): Item | Packer {
    return input === this.absent ? NULL : new OnePartPacker(this.inner, input, this.#box);
  }

  parts(ref: Ref): Parts {
    let left = ref === NULL ? 0 : 1;
    return { tag: left, codec: this.inner, item: left && this.#unwrap(ref), next: (): boolean => left-- > 0 };
  }

  assemble(_tag: number, parts: unknown[]): unknown {
    return parts.length === 0 ? this.absent : parts[0];
  }

  override checkFromGuest(item: Item): void {
    if (item === NULL) return;
    if (this.#box) super.checkFromGuest(item);
    else this.inner.checkFromGuest(item);
  }

  override describe(): [string, Codec[]] {
    return [this.name, [this.inner]];
  }

  view(item: Item): unknown {
    return item === NULL ? this.absent : this.inner.view(this.#unwrap(item as Ref));
  }

  protected override createFlatForm(): FlatForm | undefined {
    return this.inner.flat && new OptionalForm(this.inner, this.inner.flat, this.absent);
  }

  #unwrap(ref: Ref): Item {
    return this.#box ? this.#box.get(ref, 0) : ref;
  }
}
