import { type Encoding, InputError, SIGNATURE_BYTES, encodingOf } from "../input.js";
import { MAX_LINE_BYTES } from "./events.js";

const LINE_FEED = 0x0a;
/** Input is taken this much at a time, so that what is made of it dies young, however large its chunks are. */
const PIECE_BYTES = 64 * 1024;
/** A longest line in UTF-16, with a byte-order mark and a line ending. */
const MAX_PENDING_BYTES = 2 * (MAX_LINE_BYTES + 3);
const MAX_BYTES_PER_UNIT = 3;
const TOO_LONG = "It is longer than 1 MiB.";

/** The limit counts UTF-8 without the line ending, so that it does not depend on how the file was saved. */
export function checkLineLength(line: string): void {
  if (line.length * MAX_BYTES_PER_UNIT <= MAX_LINE_BYTES) return;
  if (new TextEncoder().encode(line).length - Number(line.endsWith("\r")) > MAX_LINE_BYTES)
    throw new InputError(TOO_LONG);
}

/** Cuts bytes into lines of text, in bounded memory. It throws only when it has given all the lines before the fault. */
export class LineSplitter {
  /** The bytes of the line that has not ended yet. */
  readonly #pending: Uint8Array = new Uint8Array(MAX_PENDING_BYTES + PIECE_BYTES);
  #length: number = 0;
  #encoding: Encoding | undefined;
  #isAtStart: boolean = true;

  *push(chunk: Uint8Array): Generator<string[]> {
    for (let from = 0; from < chunk.length; from += PIECE_BYTES) {
      const piece = chunk.subarray(from, from + PIECE_BYTES);
      const searched = this.#encoding ? this.#length : 0;
      this.#pending.set(piece, this.#length);
      this.#length += piece.length;
      if (!this.#encoding && this.#length < SIGNATURE_BYTES) continue;
      this.#encoding ??= encodingOf(this.#pending);

      let end = this.#length;
      while (end > searched && !this.#endsLine(end)) end--;
      if (end > searched) yield* this.#take(end);
      if (this.#length > MAX_PENDING_BYTES) throw new InputError(TOO_LONG);
    }
  }

  /** The last line, if it has no line ending. */
  *end(): Generator<string[]> {
    this.#encoding ??= encodingOf(this.#pending.subarray(0, this.#length));
    if (this.#length > 0) yield* this.#take(this.#length);
  }

  #endsLine(end: number): boolean {
    const bytes = this.#pending;
    if (this.#encoding === "UTF-8") return bytes[end - 1] === LINE_FEED;
    const [low, high] = this.#encoding === "UTF-16LE" ? [end - 2, end - 1] : [end - 1, end - 2];
    return end % 2 === 0 && bytes[low] === LINE_FEED && bytes[high] === 0;
  }

  *#take(end: number): Generator<string[]> {
    const lines = this.#decode(0, end);
    if (lines) yield lines;
    for (let from = 0, to = 1; !lines && to <= end; to++) {
      if (to < end && !this.#endsLine(to)) continue;
      const line = this.#decode(from, to);
      if (!line) throw new InputError(`It is not valid ${this.#encoding}. Save the file as UTF-8.`);
      yield line;
      from = to;
    }
    this.#pending.copyWithin(0, end, this.#length);
    this.#length -= end;
  }

  #decode(from: number, to: number): string[] | undefined {
    try {
      const decoder = new TextDecoder(this.#encoding, { fatal: true, ignoreBOM: !this.#isAtStart });
      const lines = decoder.decode(this.#pending.subarray(from, to)).split("\n");
      if (lines.at(-1) === "") lines.pop();
      this.#isAtStart = false;
      return lines;
    } catch {
      return undefined;
    }
  }
}
