import { NULL, type Ref } from "@catalpa/alloc";
import { isIntegerIn } from "@catalpa/pages/checks";
import { checkIndex, clampIndex, relativeIndex, sliceBounds, wholeOf } from "../../contract/indices.js";
import { type Printer, limitOf, printAs, printCollection } from "../../contract/print.js";
import { PRINT, Value, codecOf, derived, reduced, refOf, refuseIndexing } from "../../contract/value.js";
import { pack, probe } from "../../walks/pack.js";
import type { RopeCodec } from "./codec.js";

const CHUNK_UNITS = 4096;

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
    return others.reduce<this>((rope, other) => rope.#replace(rope.length, 0, other, "other"), this);
  }

  /** As for an array. The result holds on to nothing outside the range. */
  slice(start: number = 0, end: number = Infinity): this {
    return reduced(this, () => this.#codec.rope.slice(refOf(this), ...sliceBounds(start, end, this.length)));
  }

  /** The value with `deleted` units from `start` replaced by `inserted`. The range must lie within it. */
  splice(start: number, deleted: number, inserted?: PlainForm | this): this {
    checkIndex("start", start, this.length);
    checkIndex("number deleted", deleted, this.length - start);
    if (inserted !== undefined) return this.#replace(start, deleted, inserted, "inserted");
    return reduced(this, () => this.#codec.rope.splice(refOf(this), start, start + deleted, NULL));
  }

  /** Where `wanted` first occurs at or after `from`, or -1. */
  indexOf(wanted: PlainForm | this, from: number = 0): number {
    const { rope } = this.#codec;
    const units = probe(this.#codec, wanted, "wanted") as Ref | string;
    const string = typeof units === "string" ? units : rope.toText(units, 0, rope.lengthOf(units));
    return rope.indexOf(
      refOf(this),
      string,
      clampIndex("start", typeof from === "number" ? Math.max(0, from) : from, this.length),
    );
  }

  /** -1, 0 or 1, unit by unit. */
  compare(other: PlainForm | this): number {
    const order = this.#codec.compare(probe(this.#codec, other, "other"), refOf(this));
    return order === 0 ? 0 : -Math.sign(order);
  }

  #replace(start: number, deleted: number, inserted: unknown, name: string): this {
    return derived(this, () => {
      const middle = pack(this.#codec, inserted, name) as Ref;
      return this.#codec.rope.splice(refOf(this), start, start + deleted, middle);
    });
  }

  get #codec(): RopeCodec {
    return codecOf(this);
  }
}

/** A persistent string. Like a string, it is indexed in UTF-16 code units. */
export class Text extends RopeValue<string> {
  static {
    refuseIndexing(this, "Text");
  }

  at(index: number): string | undefined {
    const unit = unitAt(this, relativeIndex(index, this.length));
    return unit === undefined ? undefined : String.fromCharCode(unit);
  }

  charCodeAt(index: number): number {
    return unitAt(this, wholeOf(index)) ?? NaN;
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

  /** By code point, as for a string. */
  *[Symbol.iterator](): IterableIterator<string> {
    for (const chunk of this.chunks()) yield* chunk;
  }

  override toString(): string {
    return codecOf<RopeCodec>(this).unpack(refOf(this)) as string;
  }

  /** @internal */
  [PRINT](...printer: Printer): string {
    const shown = Math.min(this.length, limitOf(printer[1], "maxStringLength"));
    const start = printAs(codecOf<RopeCodec>(this).rope.toText(refOf(this), 0, shown), ...printer);
    const more = this.length - shown;
    return `Text ${start}${more > 0 ? `... ${more} more character${more > 1 ? "s" : ""}` : ""}`;
  }
}

/** A persistent array of bytes. */
export class Bytes extends RopeValue<Uint8Array<ArrayBuffer>> {
  static {
    refuseIndexing(this, "Bytes");
  }

  at(index: number): number | undefined {
    return unitAt(this, relativeIndex(index, this.length));
  }

  *[Symbol.iterator](): IterableIterator<number> {
    for (const chunk of this.chunks()) yield* chunk;
  }

  /** As for a `Uint8Array`. */
  override toString(): string {
    return String(this.toJSON());
  }

  /** Copies of the bytes, in pieces. */
  *chunks(): IterableIterator<Uint8Array<ArrayBuffer>> {
    const { rope } = codecOf<RopeCodec>(this);
    for (let from = 0, { length } = this; from < length; from += CHUNK_UNITS) {
      yield rope.toBytes(refOf(this), from, Math.min(length, from + CHUNK_UNITS));
    }
  }

  /** @internal */
  [PRINT](...printer: Printer): string {
    return printCollection("Bytes", this.length, this, "array", ...printer);
  }
}
