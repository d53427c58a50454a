import { createReadStream, statSync } from "node:fs";
import { Readable, pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { MiB, showBytes } from "@catalpa/pages/checks";
import { checkArgument } from "@catalpa/pages/internal";
import { type Encoding, InputError, SIGNATURE_BYTES, encodingOf, isGzip } from "../input.js";
import type { TraceSource } from "../trace/reader.js";
import { describeFileError } from "./file-errors.js";
import { JsonLimits } from "./json-limits.js";

const STANDARD_INPUT = "-";
const CHUNK_BYTES = 64 * 1024;
const MAX_FILE_BYTES = 128 * MiB;
const LINE_FEED = 0x0a;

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

async function readText(path: string): Promise<string> {
  const limits = new JsonLimits();
  const pieces: string[] = [];
  let start: Uint8Array = new Uint8Array();
  let encoding: Encoding | undefined;
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  const decode = (bytes: Uint8Array, stream: boolean): void => {
    decoder ??= new TextDecoder((encoding = encodingOf(bytes)), { fatal: true });
    try {
      pieces.push(decoder.decode(bytes, { stream }));
    } catch {
      throw new InputError(`It is not valid ${encoding}. Save it as UTF-8.`);
    }
    limits.add(pieces[pieces.length - 1]);
  };
  for await (const chunk of readBytes(path)) {
    if (decoder) decode(chunk, true);
    else if ((start = Buffer.concat([start, chunk])).length >= SIGNATURE_BYTES) decode(start, true);
  }
  decode(decoder ? new Uint8Array() : start, false);
  return pieces.join("");
}

function lineAt(text: string, position: number): number {
  let line = 1;
  for (let i = 0; i < position; i++) if (text.charCodeAt(i) === LINE_FEED) line++;
  return line;
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const { message } = error as Error;
    if (text.trim() === "") throw new InputError("It is empty.");
    const position = /at position (\d+)/.exec(message)?.[1];
    const line = position === undefined ? "" : ` on line ${lineAt(text, Number(position))}`;
    throw new InputError(`It is not valid JSON${line}: ${message.replace(/\s+/g, " ")}.`);
  }
}

async function withName<T>(path: string, read: () => Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${nameOf(path)}: ${error.message}`) : error;
  }
}

/** Reads a whole file, or standard input for `-`, gzipped or not. An `InputError` gets the file's name. */
export function readFile(path: string): Promise<Uint8Array> {
  return withName(path, async () => {
    const chunks: Uint8Array[] = [];
    let bytes = 0;
    for await (const chunk of readBytes(path)) {
      if ((bytes += chunk.length) > MAX_FILE_BYTES)
        throw new InputError(`It is larger than the limit of ${showBytes(MAX_FILE_BYTES)}.`);
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  });
}

/**
 * Reads a JSON file, or standard input for `-`, gzipped or not, in UTF-8 or UTF-16. Throws an `InputError` if it is malformed, or
 * past the limits that `docs/cli.md` gives for `--input`.
 */
export function readJsonFile(path: string): Promise<unknown> {
  checkArgument("readJsonFile", "a path", path, "toUpperCase");
  return withName(path, async () => parse(await readText(path)));
}
