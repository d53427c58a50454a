import type { Ref } from "@catalpa/alloc";
import { type Codec, type Item, LeafCodec, type Runtime } from "../../contract/codec.js";
import { mustBe } from "../../contract/errors.js";
import { type ViewClass, refOf } from "../../contract/value.js";
import { Rope } from "./rope.js";

const UNITS_PER_WEIGHT = 16;
const PROBE_STEP_BYTES = 4096;
const TYPED_ARRAY: object = Object.getPrototypeOf(Uint8Array.prototype);

export function ropeOn({ memory }: Runtime): Rope {
  return new Rope(memory);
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
    return this.rope.compare(a as Ref | string, b as Ref);
  }

  rank(item: Item): number {
    return this.rope.rank(item as Ref | string);
  }

  weigh(item: Item): number {
    return 1 + Math.floor(this.rope.lengthOf(item as Ref) / UNITS_PER_WEIGHT);
  }
}

/** `text` and `string`, which differ only in how a scope sees them. */
export class TextCodec extends RopeCodec {
  pack(input: unknown): Item {
    return typeof input === "string" ? this.rope.from(input) : this.probe(input);
  }

  probe(input: unknown): Item {
    if (typeof input === "string") return input;
    if (input instanceof this.View) return refOf(input, this.runtime);
    throw mustBe("a string", input);
  }

  unpack(item: Item): string {
    return this.rope.toText(item as Ref, 0, this.rope.lengthOf(item as Ref));
  }

  override describe(): [string, Codec[]] {
    return ["text", []];
  }

  view(item: Item): unknown {
    return this.name === "string" ? this.unpack(item) : new this.View(this, item as Ref);
  }
}

/** True of a `Buffer` too, and of an array from another realm, which `instanceof` would refuse. */
function isUint8Array(input: unknown): input is Uint8Array {
  return ArrayBuffer.isView(input) && Reflect.get(TYPED_ARRAY, Symbol.toStringTag, input) === "Uint8Array";
}

/** The same bytes in an array that has no code of the user's: a subclass may override what it likes. */
function plainBytes(input: Uint8Array): Uint8Array {
  const [buffer, offset, length] = ["buffer", "byteOffset", "length"].map((name) =>
    Reflect.get(TYPED_ARRAY, name, input),
  );
  return length === 0 ? new Uint8Array() : new Uint8Array(buffer, offset, length);
}

export class BytesCodec extends RopeCodec {
  pack(input: unknown): Item {
    if (!isUint8Array(input)) return this.probe(input);
    return this.rope.from(plainBytes(input));
  }

  probe(input: unknown): Item {
    if (input instanceof this.View) return refOf(input, this.runtime);
    if (!isUint8Array(input)) throw mustBe("a Uint8Array", input);
    let units = "";
    const bytes = plainBytes(input);
    for (let i = 0; i < bytes.length; i += PROBE_STEP_BYTES) {
      units += String.fromCharCode(...bytes.subarray(i, i + PROBE_STEP_BYTES));
    }
    return units;
  }

  unpack(item: Item): Uint8Array {
    return this.rope.toBytes(item as Ref, 0, this.rope.lengthOf(item as Ref));
  }

  view(item: Item): unknown {
    return new this.View(this, item as Ref);
  }
}
