/**
 * The host's UTF-8 coders, which beat a loop several times over on long ASCII. They work on a buffer of their own, since
 * browsers refuse them a memory that is shared or resizable.
 */
export class Ascii {
  /** Below this length, calling them costs more than it saves. */
  static readonly MIN_UNITS: number = 64;
  readonly #bytes: Uint8Array;
  /** The start of the buffer, by length. */
  readonly #starts: Uint8Array[] = [];
  /** Some test environments have neither. */
  readonly #decoder: TextDecoder | undefined = globalThis.TextDecoder && new TextDecoder("utf-8", { ignoreBOM: true });
  readonly #encoder: TextEncoder | undefined = globalThis.TextEncoder && new TextEncoder();

  constructor(maxUnits: number) {
    this.#bytes = new Uint8Array(maxUnits);
  }

  /** The string of so many bytes, if they are ASCII. */
  read(source: Uint8Array, start: number, length: number): string | undefined {
    const bytes = this.#startOf(length);
    bytes.set(source.subarray(start, start + length));
    const string = this.#decoder?.decode(bytes);
    // Other bytes make a shorter string, or one with a replacement character.
    return string?.length === length && !string.includes("\ufffd") ? string : undefined;
  }

  /** If the string is ASCII, writes it and returns true. */
  write(target: Uint8Array, start: number, string: string): boolean {
    const bytes = this.#startOf(string.length);
    if (this.#encoder?.encodeInto(string, bytes).read !== string.length) return false;
    target.set(bytes, start);
    return true;
  }

  #startOf(length: number): Uint8Array {
    return (this.#starts[length] ??= this.#bytes.subarray(0, length));
  }
}
