import { type Cell, type JsonType, type Mutator, valuesOn } from "@catalpa/values";
import { Loader } from "./loader.js";

/** Text, or bytes in UTF-8. A chunk may end anywhere, even inside a character. */
export type JsonChunk = string | Uint8Array;

/** What is used here of a web stream, which not every browser can iterate. */
interface WebStream {
  getReader(): { read(): Promise<{ done: boolean; value?: JsonChunk }>; cancel(): Promise<void>; releaseLock(): void };
}

/** Bytes are decoded so many at a time, so that no string is too long. */
const STEP_BYTES = 2 ** 18;

class Reading {
  readonly #loader: Loader;
  readonly #decoder: TextDecoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  /** Only there is a byte-order mark no part of the text. */
  #isAtStart: boolean = true;
  #hasBytes: boolean = false;

  constructor(heap: Mutator) {
    this.#loader = new Loader(valuesOn(heap));
  }

  add(chunk: JsonChunk): void {
    if (typeof chunk === "string") return this.#addText(chunk);
    if (!ArrayBuffer.isView(chunk))
      throw new TypeError(`A chunk of JSON must be a string or bytes, but is of the type ${typeof chunk}.`);
    const bytes = new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength);
    for (let at = 0; at < bytes.length; at += STEP_BYTES) this.#decode(bytes.subarray(at, at + STEP_BYTES));
  }

  finish(): Cell<JsonType> {
    this.#decode(undefined);
    return this.#loader.finish();
  }

  release(): void {
    this.#loader.release();
  }

  /** The bytes before it must have ended their last character. */
  #addText(text: string): void {
    if (text === "") return;
    if (this.#hasBytes) this.#decode(undefined);
    this.#isAtStart = false;
    this.#loader.add(text);
  }

  #decode(bytes: Uint8Array | undefined): void {
    let text: string;
    this.#hasBytes = bytes !== undefined;
    try {
      text = this.#decoder.decode(bytes, { stream: bytes !== undefined });
    } catch {
      return this.#loader.refuse("The bytes are not UTF-8, in the chunk that starts");
    }
    this.#loader.add(this.#isAtStart ? text.replace(/^\ufeff/, "") : text);
    this.#isAtStart &&= text === "";
  }
}

function isChunk(source: unknown): source is JsonChunk {
  return typeof source === "string" || ArrayBuffer.isView(source);
}

/**
 * Puts JSON on the heap, and gives the cell that holds it. It accepts what `JSON.parse` accepts, and otherwise throws a
 * `JsonSyntaxError` and keeps nothing. V8's heap never has more than a piece of it.
 */
export function parseJson(heap: Mutator, source: JsonChunk | Iterable<JsonChunk>): Cell<JsonType> {
  if (!isChunk(source) && typeof source?.[Symbol.iterator] !== "function") {
    throw new TypeError("parseJson takes a string, bytes or an iterable of those. For a stream, await readJson.");
  }
  const reading = new Reading(heap);
  try {
    for (const chunk of isChunk(source) ? [source] : source) reading.add(chunk);
    return reading.finish();
  } finally {
    reading.release();
  }
}

async function* chunksOf(stream: WebStream): AsyncGenerator<JsonChunk> {
  const reader = stream.getReader();
  try {
    for (let step; !(step = await reader.read()).done;) yield step.value as JsonChunk;
  } finally {
    await reader.cancel().catch(() => undefined);
    reader.releaseLock();
  }
}

/** The same for a stream of Node's or of the web, or any other async iterable. After an error the stream is closed. */
export async function readJson(heap: Mutator, source: AsyncIterable<JsonChunk> | WebStream): Promise<Cell<JsonType>> {
  if (isChunk(source)) return parseJson(heap, source);
  const reading = new Reading(heap);
  try {
    for await (const chunk of "getReader" in source ? chunksOf(source) : source) reading.add(chunk);
    return reading.finish();
  } finally {
    reading.release();
  }
}
