import { show } from "@catalpa/pages/checks";
import { nextTurn } from "@catalpa/pages/internal";
import { type Cell, type JsonType, type Mutator, valuesOn } from "@catalpa/values";
import { Loader, PIECE_UNITS } from "./loader.js";

/** Text, or bytes in UTF-8. A chunk may end anywhere, even inside a character. */
export type JsonChunk = string | Uint8Array;

/** What is used here of a web stream, which not every browser can iterate. */
interface WebStream {
  getReader(): { read(): Promise<{ done: boolean; value?: JsonChunk }>; cancel(): Promise<void>; releaseLock(): void };
}

/** A chunk in parts of at most a piece, so that no string is too long and no step either. */
function* partsOf(chunk: JsonChunk): Generator<JsonChunk> {
  if (!isChunk(chunk))
    throw new TypeError(`A chunk of JSON must be a string or bytes, but is of the type ${typeof chunk}.`);
  const whole = typeof chunk === "string" ? chunk : new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength);
  for (let at = 0; at < whole.length; at += PIECE_UNITS)
    yield typeof whole === "string" ? whole.slice(at, at + PIECE_UNITS) : whole.subarray(at, at + PIECE_UNITS);
}

class Reading {
  readonly #loader: Loader;
  readonly #decoder: TextDecoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  /** A byte-order mark is dropped only at the very start. */
  #isAtStart: boolean = true;
  #hasBytes: boolean = false;

  constructor(heap: Mutator) {
    this.#loader = new Loader(valuesOn(heap));
  }

  add(part: JsonChunk): void {
    if (typeof part === "string") this.#addText(part);
    else this.#decode(part);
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
    throw new TypeError(
      `parseJson takes a string, bytes or an iterable of those, but got ${show(source)}. For a stream, await readJson.`,
    );
  }
  const reading = new Reading(heap);
  try {
    for (const chunk of isChunk(source) ? [source] : source) for (const part of partsOf(chunk)) reading.add(part);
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
    // One branch of a tee is not cancelled until the other is.
    reader.cancel().catch(() => undefined);
    reader.releaseLock();
  }
}

function chunksFrom(source: unknown): AsyncIterable<JsonChunk> | Iterable<JsonChunk> {
  if (isChunk(source)) return [source];
  const given = Object(source) as Partial<WebStream> & { body?: unknown; stream?: unknown };
  if (typeof given.getReader === "function") return chunksOf(given as WebStream);
  if (Symbol.asyncIterator in given || Symbol.iterator in given) return given as AsyncIterable<JsonChunk>;
  const advice = "body" in given ? " Give its body." : typeof given.stream === "function" ? " Give its stream()." : "";
  throw new TypeError(
    `readJson takes a stream or an async iterable of strings or bytes, but got ${show(source)}.${advice}`,
  );
}

/**
 * The same for a stream of Node's or of the web, or any other async iterable. It gives the event loop a turn after each piece. After
 * an error the stream is closed.
 */
export async function readJson(heap: Mutator, source: AsyncIterable<JsonChunk> | WebStream): Promise<Cell<JsonType>> {
  const [chunks, reading] = [chunksFrom(source), new Reading(heap)];
  try {
    let sinceTurn = 0;
    for await (const chunk of chunks) {
      for (const part of partsOf(chunk)) {
        reading.add(part);
        if ((sinceTurn += part.length) < PIECE_UNITS) continue;
        sinceTurn = 0;
        await nextTurn();
      }
    }
    return reading.finish();
  } finally {
    reading.release();
  }
}
