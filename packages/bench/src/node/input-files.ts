import { createReadStream, statSync } from "node:fs";
import { Readable, pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { InputError, SIGNATURE_BYTES, encodingOf, isGzip } from "../input.js";
import type { TraceSource } from "../trace/reader.js";
import { describeFileError } from "./file-errors.js";

const STANDARD_INPUT = "-";
const CHUNK_BYTES = 64 * 1024;

type Progress = (share: number) => void;

/** The first chunk is long enough to tell what the file is. */
async function* readRaw(path: string, progress?: Progress): AsyncGenerator<Buffer> {
  const size = path === STANDARD_INPUT ? 0 : statSync(path).size;
  const stream = path === STANDARD_INPUT ? process.stdin : createReadStream(path, { highWaterMark: CHUNK_BYTES });
  let start: Buffer | undefined = Buffer.alloc(0);
  let readBytes = 0;
  for await (const chunk of stream as AsyncIterable<Buffer>) {
    readBytes += chunk.length;
    if (size > 0) progress?.(readBytes / size);
    if (start) start = Buffer.concat([start, chunk]);
    if (readBytes < SIGNATURE_BYTES) continue;
    yield start ?? chunk;
    start = undefined;
  }
  if (start) yield start;
}

/** A file's bytes, decompressed if they are gzip. */
async function* readBytes(path: string, progress?: Progress): AsyncGenerator<Uint8Array> {
  const raw = readRaw(path, progress);
  try {
    const first = (await raw.next()).value as Buffer;
    const all = (async function* (): AsyncGenerator<Buffer> {
      yield first;
      yield* raw;
    })();
    if (!isGzip(first)) return yield* all;
    yield* pipeline(
      Readable.from(all, { objectMode: false }),
      createGunzip({ chunkSize: CHUNK_BYTES }),
      () => undefined,
    );
  } catch (cause) {
    const error = cause as NodeJS.ErrnoException;
    if (!error.code?.startsWith("Z_")) throw new InputError(describeFileError(error));
    throw new InputError(`The gzip data is damaged or cut off: ${error.message}.`, { cause });
  } finally {
    // A pipe whose writer has more to say must not keep the process waiting.
    if (path === STANDARD_INPUT) process.stdin.destroy();
    else await raw.return(undefined);
  }
}

function nameOf(path: string): string {
  return path === STANDARD_INPUT ? "standard input" : path;
}

/**
 * A trace in a file, which each use reads afresh, or on standard input for `-`. It may be gzipped.
 * @param progress Is told the share that has been read.
 */
export function openTrace(path: string, progress?: Progress): TraceSource {
  return { name: nameOf(path), bytes: { [Symbol.asyncIterator]: () => readBytes(path, progress) } };
}

function parse(bytes: Uint8Array): unknown {
  const encoding = encodingOf(bytes);
  let text: string | undefined;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    return JSON.parse(text);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === "ERR_ENCODING_INVALID_ENCODED_DATA")
      throw new InputError(`It is not valid ${encoding}. Save it as UTF-8.`);
    if (text === undefined) throw new InputError(`${message}.`);
    if (text.trim() === "") throw new InputError("It is empty.");
    const position = /at position (\d+)/.exec(message)?.[1];
    const line = position === undefined ? "" : ` on line ${text.slice(0, Number(position)).split("\n").length}`;
    throw new InputError(`It is not valid JSON${line}: ${message.replace(/\s+/g, " ")}.`);
  }
}

/** Reads a whole file, or standard input for `-`, gzipped or not. An `InputError`, from `use` too, gets the file's name. */
export async function readFile<T>(path: string, use: (bytes: Uint8Array) => T | Promise<T>): Promise<T> {
  try {
    const chunks: Uint8Array[] = [];
    for await (const chunk of readBytes(path)) chunks.push(chunk);
    return await use(Buffer.concat(chunks));
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${nameOf(path)}: ${error.message}`) : error;
  }
}

/** The encoding is told by the content. */
export function readJson(path: string): Promise<unknown> {
  return readFile(path, parse);
}
