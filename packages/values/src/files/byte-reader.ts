import { type StringMaker, createStringMaker } from "../kinds/texts/short-strings.js";
import { damaged } from "./errors.js";

const MAX_VARINT_SCALE = 2 ** 49;
const MAX_UNIT = 0xffff;
/** A text is made of strings of at most this many units. */
const WINDOW_UNITS = 1024;

/** A position in a payload that is not trusted. Nothing is read beyond its end. */
export class ByteReader {
  at: number = 0;
  /** How many values with a head are open. */
  nesting: number = 0;
  bytes: Uint8Array = new Uint8Array(0);
  view: DataView = new DataView(this.bytes.buffer);
  readonly #units: Uint16Array = new Uint16Array(WINDOW_UNITS);
  readonly #makeString: StringMaker = createStringMaker();
  readonly #makeNarrow: StringMaker = createStringMaker();

  get hasMore(): boolean {
    return this.at < this.bytes.length;
  }

  open(payload: Uint8Array): this {
    this.bytes = payload;
    this.view = new DataView(payload.buffer, payload.byteOffset, payload.length);
    this.at = 0;
    return this;
  }

  /** Steps over so many bytes, and returns where they start. */
  take(count: number): number {
    return (this.at += this.checkCount(count)) - count;
  }

  /** Every value takes at least a byte, so no count may be more than is left. */
  checkCount(count: number): number {
    if (count <= this.bytes.length - this.at) return count;
    throw damaged("a value goes beyond the end of its frame");
  }

  varint(): number {
    const byte = this.bytes[this.at];
    if (!(byte < 0x80)) return this.#longVarint();
    this.at++;
    return byte;
  }

  /** A number that chooses one of so many. */
  choice(count: number): number {
    const number = this.varint();
    if (number < count) return number;
    throw damaged(`a value takes choice ${number} of a type that has ${count}`);
  }

  signed(): number {
    return unzigzag(this.varint());
  }

  number(): number {
    const head = this.varint();
    return head === 0 ? this.view.getFloat64(this.take(8), true) : unzigzag(head - 1);
  }

  text(length: number): string {
    const units = this.#units;
    let text = "";
    for (let left = this.checkCount(length); left > 0; left -= WINDOW_UNITS) {
      const count = Math.min(left, WINDOW_UNITS);
      for (let i = 0; i < count; i++) units[i] = this.choice(MAX_UNIT + 1);
      text += this.#makeString(units, 0, count);
    }
    return text;
  }

  /** A text of a byte to a unit. */
  narrowText(length: number): string {
    let text = "";
    for (let at = this.take(length); at < this.at; at += WINDOW_UNITS)
      text += this.#makeNarrow(this.bytes, at, Math.min(WINDOW_UNITS, this.at - at));
    return text;
  }

  #longVarint(): number {
    for (let value = 0, scale = 1; scale <= MAX_VARINT_SCALE; scale *= 0x80) {
      const byte = this.bytes[this.take(1)];
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
    throw damaged("a number has no end");
  }
}

function unzigzag(value: number): number {
  return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
}
