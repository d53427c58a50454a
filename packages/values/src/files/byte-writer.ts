import { Head, Header } from "./layout.js";

const FIRST_BYTES = 4096;
const MAX_VARINT_BYTES = 8;
/** A number up to this size is written as an integer. */
const MAX_SMALL = 2 ** 47;

/** The payload of a frame as it is written, with room for its header in front. */
export class ByteWriter {
  at: number = Header.Bytes;
  bytes: Uint8Array = new Uint8Array(FIRST_BYTES);
  view: DataView = new DataView(this.bytes.buffer);

  get length(): number {
    return this.at - Header.Bytes;
  }

  /** Steps over so many bytes, and returns where they start. Read `bytes` and `view` afterwards. */
  take(count: number): number {
    this.#makeRoom(count);
    return (this.at += count) - count;
  }

  /** Seven bits to a byte, from the low end. The high bit says that more follow. */
  varint(value: number): void {
    this.#makeRoom(MAX_VARINT_BYTES);
    const { bytes } = this;
    let { at } = this;
    for (; value > 0x7fffffff; value = Math.floor(value / 0x80)) bytes[at++] = (value % 0x80) | 0x80;
    for (value |= 0; value >= 0x80; value >>= 7) bytes[at++] = value | 0x80;
    bytes[at] = value;
    this.at = at + 1;
  }

  signed(value: number): void {
    this.varint(zigzag(value));
  }

  number(value: number): void {
    if (Number.isInteger(value) && Math.abs(value) <= MAX_SMALL && !Object.is(value, -0)) {
      return this.varint(zigzag(value) + 1);
    }
    const at = this.take(9);
    this.bytes[at] = 0;
    this.view.setFloat64(at + 1, value, true);
  }

  /** Each code unit is a varint, so any string round-trips. */
  units(text: string): void {
    for (let i = 0; i < text.length; i++) this.varint(text.charCodeAt(i));
  }

  /** A text with its head, which says whether a byte is enough for each unit. */
  text(text: string): void {
    const isWide = /[^\0-\xff]/.test(text);
    this.varint(Head.Elements + 2 * text.length + Number(isWide));
    if (isWide) return this.units(text);
    const at = this.take(text.length);
    for (let i = 0; i < text.length; i++) this.bytes[at + i] = text.charCodeAt(i);
  }

  copy(source: Uint8Array, from: number, to: number): void {
    this.#makeRoom(to - from);
    const { bytes } = this;
    let { at } = this;
    for (let i = from; i < to; i++) bytes[at++] = source[i];
    this.at = at;
  }

  append(bytes: Uint8Array): void {
    const at = this.take(bytes.length);
    this.bytes.set(bytes, at);
  }

  #makeRoom(count: number): void {
    if (this.at + count > this.bytes.length) this.#grow(count);
  }

  #grow(count: number): void {
    const bytes = new Uint8Array(Math.max(2 * this.bytes.length, this.at + count));
    bytes.set(this.bytes);
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
  }
}

function zigzag(value: number): number {
  return value < 0 ? -2 * value - 1 : 2 * value;
}
