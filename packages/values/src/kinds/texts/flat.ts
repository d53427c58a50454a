import type { FlatForm } from "../../contract/codec.js";
import { type FlatReader, type FlatWriter, MAX_FLAT_BYTES } from "../../memory/flat-bytes.js";
import { HASH_START, finishHash, hashString, mixUnit } from "../../memory/hashing.js";
import { Ascii } from "./ascii.js";
import { type StringMaker, createStringMaker } from "./short-strings.js";
import { bytesOf } from "./typed-arrays.js";

/**
 * A text or bytes. Its units take a byte each, or two if one of them needs that.
 *
 * ```
 *  ┌─────────────────────┬───────┐        ┌─────────────┬──────────────────┬───────┐
 *  │ length × 2 + isWide │ units │   or   │ Long+isWide │ length (2 bytes) │ units │
 *  └─────────────────────┴───────┘        └─────────────┴──────────────────┴───────┘
 * ```
 */
enum Head {
  IsWide = 1,
  Long = 0xfe,
  MaxShortLength = 126,
  LongBytes = 3,
}

const MAX_NARROW_UNIT = 0xff;

function headBytesFor(length: number): number {
  return length <= Head.MaxShortLength ? 1 : Head.LongBytes;
}

/** Returns where the units go. */
function writeHead(to: FlatWriter, length: number, isWide: number): number {
  const at = to.take(headBytesFor(length) + (length << isWide));
  to.bytes[at] = (length <= Head.MaxShortLength ? length << 1 : Head.Long) | isWide;
  if (length > Head.MaxShortLength) to.view.setUint16(at + 1, length, true);
  return at + headBytesFor(length);
}

function readLength(from: FlatReader, head: number): number {
  return head < Head.Long ? head >> 1 : from.view.getUint16(from.take(2), true);
}

export class TextForm implements FlatForm {
  readonly #narrow: StringMaker = createStringMaker();
  readonly #wide: StringMaker = createStringMaker();
  /** Wide units are not aligned where they lie. */
  readonly #units: Uint16Array = new Uint16Array(MAX_FLAT_BYTES / 2);
  readonly #ascii: Ascii = new Ascii(MAX_FLAT_BYTES);

  write(input: unknown, to: FlatWriter): boolean {
    if (typeof input !== "string" || !to.hasRoom(input.length + Head.LongBytes)) return to.stop(input);
    const { length } = input;
    const { bytes, at } = to;
    const start = writeHead(to, length, 0);
    if (length >= Ascii.MIN_UNITS && this.#ascii.write(bytes, start, input)) return true;
    let bits = 0;
    let hash = HASH_START;
    for (let i = 0; i < length; i++) {
      const unit = input.charCodeAt(i);
      bits |= bytes[(start + i) | 0] = unit;
      hash = mixUnit(hash, unit);
    }
    to.hash = hash;
    if (bits <= MAX_NARROW_UNIT) return true;
    to.at = at;
    return this.#writeWide(input, to);
  }

  read(from: FlatReader): unknown {
    return this.readPart(from);
  }

  readPart(from: FlatReader): string {
    const { bytes } = from;
    const head = bytes[from.take(1)];
    const length = readLength(from, head);
    if (head & Head.IsWide) return this.#readWide(from, length);
    const start = from.take(length);
    return (length >= Ascii.MIN_UNITS && this.#ascii.read(bytes, start, length)) || this.#narrow(bytes, start, length);
  }

  skip(from: FlatReader): void {
    const head = from.bytes[from.at];
    if (head < Head.Long) from.at += 1 + ((head >> 1) << (head & Head.IsWide));
    else from.at += Head.LongBytes + (from.view.getUint16(from.at + 1, true) << (head & Head.IsWide));
  }

  hashOfWritten(input: unknown, to: FlatWriter): number | undefined {
    if (typeof input !== "string") return undefined;
    return input.length < Ascii.MIN_UNITS ? finishHash(to.hash) : hashString(input);
  }

  /** Steps to the units and returns their number, if they take a byte each. Otherwise it returns -1, and stays. */
  openNarrow(from: FlatReader): number {
    return from.bytes[from.at] & Head.IsWide ? -1 : readLength(from, from.bytes[from.take(1)]);
  }

  compareWith(text: string, from: FlatReader): number {
    const { bytes } = from;
    const head = bytes[from.take(1)];
    const length = readLength(from, head);
    const { at } = from;
    const common = Math.min(length, text.length);
    for (let i = 0; i < common; i++) {
      const order = text.charCodeAt(i) - (head & Head.IsWide ? from.view.getUint16(at + 2 * i, true) : bytes[at + i]);
      if (order !== 0) return order < 0 ? -i - 1 : i + 1;
    }
    return text.length === length ? 0 : text.length < length ? -common - 1 : common + 1;
  }

  #writeWide(input: string, to: FlatWriter): boolean {
    if (!to.hasRoom(2 * input.length + Head.LongBytes)) return to.stop(input);
    const start = writeHead(to, input.length, Head.IsWide);
    for (let i = 0; i < input.length; i++) to.view.setUint16(start + 2 * i, input.charCodeAt(i), true);
    return true;
  }

  #readWide(from: FlatReader, length: number): string {
    const start = from.take(2 * length);
    for (let i = 0; i < length; i++) this.#units[i] = from.view.getUint16(start + 2 * i, true);
    return this.#wide(this.#units, 0, length);
  }
}

/** The walks see bytes as a string of units below 256. */
export class BytesForm extends TextForm {
  override write(input: unknown, to: FlatWriter): boolean {
    const bytes = bytesOf(input);
    if (!bytes || !to.hasRoom(bytes.length + Head.LongBytes)) return to.stop(input);
    to.bytes.set(bytes, writeHead(to, bytes.length, 0));
    return true;
  }

  override read(from: FlatReader): Uint8Array {
    const length = readLength(from, from.bytes[from.take(1)]);
    return from.bytes.slice(from.take(length), from.at);
  }
}
