import { NULL, type Ref } from "@catalpa/alloc";
import { isIntegerIn } from "@catalpa/pages/internal";
import type { RopeCodec } from "../codecs/ropes.js";
import { pack, probe } from "../walks/pack.js";
import { checkIndex, clampIndex, sliceBounds } from "./indices.js";
import { PRINTED_ITEMS, printAs, printCollection } from "./print.js";
import { PRINT, type Printer, Value, codecOf, derived, refOf } from "./value.js";

const CHUNK_UNITS = 4096;
const PRINTED_UNITS = 10_000;

function unitAt(value: Value, index: number): number | undefined {
  const { rope } = codecOf<RopeCodec>(value);
  return isIntegerIn(index, 0, rope.lengthOf(refOf(value)) - 1) ? rope.unitAt(refOf(value), index) : undefined;
}

/** What texts and bytes have in common. Each edit returns a new value in logarithmic time. */
abstract class RopeValue<PlainForm> extends Value<PlainForm> {
  get length(): number {
    return this.#codec.rope.lengthOf(refOf(this));
  }

  concat(...others: (PlainForm | this)[]): this {
    return others.reduce<this>((rope, other) => rope.splice(rope.length, 0, other), this);
  }

  /** As for an array. The result holds on to nothing outside the range. */
  slice(start: number = 0, end: number = Infinity): this {
    return derived(this, () => this.#codec.rope.slice(refOf(this), ...sliceBounds(start, end, this.length)));
  }

  /** The value with `deleted` units from `start` replaced by `inserted`. The range must lie within it. */
  splice(start: number, deleted: number, inserted?: PlainForm | this): this {
    checkIndex("start", start, this.length);
    checkIndex("number deleted", deleted, this.length - start);
    const codec = this.#codec;
    return derived(this, () => {
      const middle = inserted === undefined ? NULL : (pack(codec, inserted, "inserted") as Ref);
      return codec.rope.splice(refOf(this), start, start + deleted, middle);
    });
  }

  /** Where `wanted` first occurs at or after `from`, or -1. */
  indexOf(wanted: PlainForm | this, from: number = 0): number {
    const { rope } = this.#codec;
    const units = probe(this.#codec, wanted, "wanted") as Ref | string;
    const string = typeof units === "string" ? units : rope.toText(units, 0, rope.lengthOf(units));
    return rope.indexOf(refOf(this), string, clampIndex("start", from < 0 ? 0 : from, this.length));
  }

  /** -1, 0 or 1, unit by unit. */
  compare(other: PlainForm | this): number {
    const order = this.#codec.compare(probe(this.#codec, other, "other"), refOf(this));
    return order === 0 ? 0 : -Math.sign(order);
  }

  get #codec(): RopeCodec {
    return codecOf(this);
  }
}

/** A persistent string. Like a string, it is indexed in UTF-16 code units. */
export class Text extends RopeValue<string> {
  at(index: number): string | undefined {
    const unit = unitAt(this, index < 0 ? index + this.length : index);
    return unit === undefined ? undefined : String.fromCharCode(unit);
  }

  charCodeAt(index: number): number {
    return unitAt(this, index) ?? NaN;
  }

  /** The text in pieces. None ends in the middle of a surrogate pair, so each can be encoded on its own. */
  *chunks(): IterableIterator<string> {
    const { rope } = codecOf<RopeCodec>(this);
    for (let from = 0, { length } = this; from < length;) {
      const chunk = rope.toText(refOf(this), from, Math.min(length, from + CHUNK_UNITS));
      const endsInPair = from + chunk.length < length && /[\ud800-\udbff]$/.test(chunk);
      from += chunk.length - Number(endsInPair);
      yield endsInPair ? chunk.slice(0, -1) : chunk;
    }
  }

  override toString(): string {
    return codecOf<RopeCodec>(this).unpack(refOf(this)) as string;
  }

  /** @internal */
  [PRINT](...printer: Printer): string {
    const start = printAs(
      codecOf<RopeCodec>(this).rope.toText(refOf(this), 0, Math.min(this.length, PRINTED_UNITS)),
      ...printer,
    );
    return `Text ${start}${this.length > PRINTED_UNITS ? `... ${this.length - PRINTED_UNITS} more characters` : ""}`;
  }
}

/** A persistent array of bytes. */
export class Bytes extends RopeValue<Uint8Array> {
  at(index: number): number | undefined {
    return unitAt(this, index < 0 ? index + this.length : index);
  }

  /** Copies of the bytes, in pieces. */
  *chunks(): IterableIterator<Uint8Array> {
    const { rope } = codecOf<RopeCodec>(this);
    for (let from = 0, { length } = this; from < length; from += CHUNK_UNITS) {
      yield rope.toBytes(refOf(this), from, Math.min(length, from + CHUNK_UNITS));
    }
  }

  /** @internal */
  [PRINT](...printer: Printer): string {
    const first = codecOf<RopeCodec>(this).rope.toBytes(refOf(this), 0, Math.min(this.length, PRINTED_ITEMS + 1));
    return printCollection("Bytes", this.length, [...first], ...printer);
  }
}
