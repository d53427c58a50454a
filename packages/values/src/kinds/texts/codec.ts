import type { Ref } from "@catalpa/alloc";
import { type Codec, Fit, type FlatForm, type Item, LeafCodec, type Runtime } from "../../contract/codec.js";
import { Mismatch, mustBe } from "../../contract/errors.js";
import { type Value, type ViewClass, codecOf, refOf } from "../../contract/value.js";
import { BytesForm, TextForm } from "./flat.js";
import { Rope } from "./rope.js";
import { bytesOf } from "./typed-arrays.js";

const UNITS_PER_WEIGHT = 16;
const PROBE_STEP_BYTES = 4096;

export function ropeOn({ memory }: Runtime): Rope {
  return new Rope(memory);
}

function textFormOn(): TextForm {
  return new TextForm();
}

export abstract class RopeCodec extends LeafCodec {
  readonly rope: Rope;

  constructor(
    runtime: Runtime,
    name: string,
    readonly View: ViewClass,
  ) {
    super(runtime, name);
    this.rope = runtime.once(ropeOn);
  }

  hash(item: Item): number {
    return this.rope.hash(item as Ref | string);
  }

  compare(a: Item, b: Item): number {
    if (typeof b !== "string") return this.rope.compare(a as Ref | string, b as Ref);
    return typeof a === "string" ? Number(a > b) - Number(a < b) : 0 - this.rope.compare(b, a as Ref);
  }

  rank(item: Item): number {
    return this.rope.rank(item as Ref | string);
  }

  weigh(item: Item): number {
    return typeof item === "string" ? 1 : 1 + Math.floor(this.rope.lengthOf(item as Ref) / UNITS_PER_WEIGHT);
  }

  /** The object of a view. Throws for any other input. */
  protected refOfView(input: unknown, expected: string): Ref {
    if (input instanceof this.View) return refOf(input, this.runtime);
    throw mustBe(expected, input);
  }

  /** The same for a probe. Some of a reader's views are of copies, on a heap of its own. */
  protected probeView(input: unknown, expected: string): Item {
    const { reader } = this.runtime;
    const other = reader && input instanceof this.View ? codecOf(input).runtime : this.runtime;
    const isOfCopy = other !== this.runtime && other.reader === reader;
    return isOfCopy ? this.probe((input as Value).toJSON()) : this.refOfView(input, expected);
  }
}

/** `text` and `string`, which differ only in how a scope sees them. */
export class TextCodec extends RopeCodec {
  fit(input: unknown): Fit {
    return typeof input === "string" || input instanceof this.View ? Fit.Yes : Fit.No;
  }

  pack(input: unknown): Item {
    return typeof input === "string" ? this.rope.from(input) : this.refOfView(input, "a string");
  }

  probe(input: unknown): Item {
    return typeof input === "string" ? input : this.probeView(input, "a string");
  }

  unpack(item: Item): string {
    return typeof item === "string" ? item : this.rope.toText(item as Ref, 0, this.rope.lengthOf(item as Ref));
  }

  protected override createFlatForm(): FlatForm | undefined {
    return this.runtime.once(textFormOn);
  }

  override describe(): [string, Codec[]] {
    return ["text", []];
  }

  view(item: Item): unknown {
    return this.name === "string" ? this.unpack(item) : new this.View(this, item as Ref);
  }
}

export class BytesCodec extends RopeCodec {
  fit(input: unknown): Fit {
    return bytesOf(input) ? Fit.Yes : Fit.No;
  }

  pack(input: unknown): Item {
    const bytes = bytesOf(input);
    return bytes ? this.rope.from(bytes) : this.refOfView(input, "a Uint8Array");
  }

  probe(input: unknown): Item {
    const bytes = bytesOf(input);
    if (!bytes) return this.probeView(input, "a Uint8Array");
    if (bytes.length > this.memory.words.byteLength)
      throw new Mismatch(`has ${bytes.length} bytes, which is more than the whole heap`);
    let units = "";
    for (let i = 0; i < bytes.length; i += PROBE_STEP_BYTES) {
      units += String.fromCharCode(...bytes.subarray(i, i + PROBE_STEP_BYTES));
    }
    return units;
  }

  protected override createFlatForm(): FlatForm | undefined {
    return new BytesForm();
  }

  unpack(item: Item): Uint8Array {
    if (typeof item === "string") return Uint8Array.from(item, (unit) => unit.charCodeAt(0));
    return this.rope.toBytes(item as Ref, 0, this.rope.lengthOf(item as Ref));
  }

  view(item: Item): unknown {
    return new this.View(this, item as Ref);
  }
}
