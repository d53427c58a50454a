const NON_ASCII_BITS = 0x80808080 | 0;

/**
 * The host's UTF-8 coders, which beat a loop several times over on long ASCII. They work on a buffer of their own, since
 * browsers refuse them a memory that is shared or resizable.
 */
export class Ascii {
  /** Below this length, calling them costs more than it saves. */
  static readonly MIN_UNITS: number = 64;
  readonly #heap: Int32Array;
  readonly #words: Int32Array;
  readonly #bytes: Uint8Array;
  /** Some test environments have neither. */
  readonly #decoder: TextDecoder | undefined = globalThis.TextDecoder && new TextDecoder();
  readonly #encoder: TextEncoder | undefined = globalThis.TextEncoder && new TextEncoder();

  constructor(heap: Int32Array, maxUnits: number) {
    this.#heap = heap;
    this.#words = new Int32Array(Math.ceil(maxUnits / 4));
    this.#bytes = new Uint8Array(this.#words.buffer);
  }

  /** The string of the bytes from `from` up to `to`, counted from the heap's word `at`. It may give undefined. */
  read(at: number, from: number, to: number): string | undefined {
    let bits = 0;
    for (let i = from >> 2; i << 2 < to; i++) bits |= this.#words[i] = this.#heap[at + i];
    return bits & NON_ASCII_BITS ? undefined : this.#decoder?.decode(this.#bytes.subarray(from, to));
  }

  /** If the string is ASCII, writes it from the heap's word `at`, pads its last word with zeros and returns true. */
  write(at: number, string: string): boolean {
    if (!this.#encoder) return false;
    const last = (string.length - 1) >> 2;
    this.#words[last] = 0;
    const { read, written } = this.#encoder.encodeInto(string, this.#bytes);
    if (read !== string.length || written !== read) return false;
    for (let i = 0; i <= last; i++) this.#heap[at + i] = this.#words[i];
    return true;
  }
}
