import { closeSync, openSync, realpathSync, renameSync, rmSync, statSync, writeSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { checkArgument } from "@catalpa/pages/internal";
import { type TraceEvent, UNFINISHED } from "../trace/events.js";
import { writeTrace } from "../trace/writer.js";
import { describeFileError } from "./file-errors.js";

/** Traces are so repetitive that a higher level gains little. */
const GZIP_LEVEL = 3;

/** A file cannot be written. */
export class OutputError extends Error {
  override readonly name: string = "OutputError";
}

/**
 * A file that appears whole or not at all. Until `commit` it is written beside its path, as `<path>.partial`, and what
 * was at the path stays. Disposing of it before that removes the partial file.
 */
export class OutputFile implements Disposable {
  readonly #name: string;
  readonly #path: string;
  #descriptor: number | undefined;
  #length: number = 0;

  constructor(path: string) {
    this.#name = path;
    this.#path = this.#attempt(() => {
      const existing = statSync(path, { throwIfNoEntry: false });
      if (path === "" || path === "-" || existing?.isFile() === false) throw new Error("It must be an ordinary file");
      return existing ? realpathSync(path) : path;
    });
    this.#descriptor = this.#attempt(() => openSync(this.#partialPath, "w"));
  }

  /** Appends, or writes over what is at `position`. */
  write(data: string | Uint8Array, position: number = this.#length): void {
    const bytes = typeof data === "string" ? Buffer.from(data) : data;
    for (let done = 0; done < bytes.length;) {
      done += this.#attempt(() => writeSync(this.#descriptor as number, bytes, done, undefined, position + done));
    }
    this.#length = Math.max(this.#length, position + bytes.length);
  }

  commit(): void {
    closeSync(this.#descriptor as number);
    this.#descriptor = undefined;
    try {
      this.#attempt(() => renameSync(this.#partialPath, this.#path));
    } catch (error) {
      rmSync(this.#partialPath, { force: true });
      throw error;
    }
  }

  [Symbol.dispose](): void {
    if (this.#descriptor === undefined) return;
    closeSync(this.#descriptor);
    this.#descriptor = undefined;
    rmSync(this.#partialPath, { force: true });
  }

  get #partialPath(): string {
    return `${this.#path}.partial`;
  }

  #attempt<T>(step: () => T): T {
    try {
      return step();
    } catch (error) {
      throw new OutputError(`${this.#name} cannot be written: ${describeFileError(error as Error)}`);
    }
  }
}

/** Writes a trace, gzipped if the path ends in `.gz`. The header goes in last, so a part never passes for a trace. */
export function saveTrace(path: string, events: Iterable<TraceEvent>): void {
  checkArgument("saveTrace", "a path", path, "toUpperCase");
  checkArgument("saveTrace", "an iterable of events", events, Symbol.iterator);
  using file = new OutputFile(path);
  const encode = (text: string): Uint8Array =>
    /\.gz$/i.test(path) ? gzipSync(text, { level: GZIP_LEVEL }) : Buffer.from(text);
  const pieces = writeTrace(events);
  const header = encode(pieces.next().value as string);
  file.write(`${UNFINISHED.padEnd(header.length - 1)}\n`);
  for (const piece of pieces) file.write(encode(piece));
  file.write(header, 0);
  file.commit();
}
