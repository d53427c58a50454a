import { randomUUID } from "node:crypto";
import { type BigIntStats, createReadStream } from "node:fs";
import { type FileHandle, stat } from "node:fs/promises";
import { KiB, checkChoice, readOptions } from "@catalpa/pages/checks";
import { FileError, withFile } from "../files/errors.js";
import { FrameReader } from "../files/frames.js";
import { checkSignal } from "../contract/signals.js";
import { FileSource, type Moment } from "../files/source.js";
import { readStart } from "../files/survey.js";
import { CheckpointWriter } from "../files/writer.js";
import type { Members, Savable } from "../index.js";
import { IN_USE, codeOf, flush, ignoring, inTurn, openToAppend, replaceFile, writeAt, writeSteps } from "./disk.js";
import { statsAtLoad } from "./origins.js";
import { pathOf, realPathOf } from "./paths.js";
import { releaseLock, takeLock } from "./writers.js";

/** A file is written anew once its checkpoints have added as much as its whole save took, and at least this. */
const MIN_GROWTH_BYTES = 64 * KiB;
/** The name of a file's writer lies within so many bytes of its start. */
const START_BYTES = 128;

/** What one checkpoint took. */
export interface Checkpoint {
  /** It is 0 if nothing had changed. */
  readonly bytes: number;
  /** Whether the whole file was written anew. */
  readonly isWhole: boolean;
}

/** A file that follows a store or a cell. */
export interface CheckpointFile extends AsyncDisposable {
  /** Appends what has changed since the last checkpoint. When it resolves, the version at this call or a later one is on the disk. */
  checkpoint(): Promise<Checkpoint>;
  /** Makes a last checkpoint of the version at the call, unless the source has been released, and closes the file. Closing it again does nothing. */
  close(): Promise<void>;
}

export interface CheckpointOptions {
  /** Whether any other writer is refused while the file is open. Default: only for an object of several stores and cells. */
  readonly exclusive?: boolean;
  /** Aborts the opening, and leaves the old file as it was. */
  readonly signal?: AbortSignal;
}

/** The file as this writer has left it. */
interface Written {
  /** No other file has it. */
  readonly writer: string;
  readonly wholeBytes: number;
  /** There are none if a write has failed, and may have left anything. */
  stats: BigIntStats | undefined;
  moment: Moment;
}

/** The files that this thread writes all have a writer that starts with this. */
let thread: string | undefined;
let fileCount = 0;

function isSameFile(a: BigIntStats | undefined, b: BigIntStats | undefined): boolean {
  return (
    a !== undefined &&
    b !== undefined &&
    a.dev === b.dev &&
    a.ino === b.ino &&
    a.size === b.size &&
    a.mtimeNs === b.mtimeNs
  );
}

/** Whether the file at a path has checkpoints of another thread or process. One that has only been saved has none. */
async function isAnothers(path: string): Promise<boolean> {
  const stream = createReadStream(path);
  try {
    const frames = new FrameReader(stream[Symbol.asyncIterator]());
    const { writer } = await readStart(frames);
    if (frames.version > 1) return writer !== undefined && !writer.startsWith(thread as string);
    let count = 0;
    for (let frame; count < 2 && (frame = await frames.next());) count += Number(frame.tag === "DONE");
    return count > 1;
  } catch (error) {
    if (error instanceof FileError || codeOf(error) === "ENOENT") return codeOf(error) === "newer";
    throw error;
  } finally {
    stream.destroy();
  }
}

class OpenCheckpointFile implements CheckpointFile {
  readonly #name: string;
  readonly #path: string;
  readonly #source: FileSource;
  #lock: string | undefined;
  #written: Written | undefined;
  /** One that has not begun serves all who ask meanwhile, so a slow disk builds no queue. */
  #waiting: { moment: Moment; readonly done: Promise<Checkpoint> } | undefined;
  #closing: Promise<void> | undefined;

  constructor(name: string, source: FileSource) {
    this.#name = name;
    this.#path = realPathOf(name);
    this.#source = source;
  }

  /** @param given The source, as the caller gave it. */
  async open(given: unknown, isExclusive: boolean, signal: AbortSignal | undefined): Promise<void> {
    const moment = this.#source.capture();
    const loaded = isExclusive ? statsAtLoad(given, this.#path) : undefined;
    const begin = async (): Promise<void> => {
      if (loaded && !isSameFile(loaded, await ignoring(["ENOENT"], stat(this.#path, { bigint: true }))))
        await this.#checkNotAnothers();
      await this.#rewrite(moment, signal);
    };
    const open = async (): Promise<void> => {
      this.#lock = isExclusive ? await takeLock(this.#path) : undefined;
      await begin().catch(async (error: unknown) => Promise.reject((await this.#end(), error)));
    };
    await inTurn(this.#path, open, signal).catch((error: unknown) =>
      Promise.reject((moment.release(), withFile(error, this.#name))),
    );
  }

  readonly checkpoint = async (): Promise<Checkpoint> => {
    if (this.#closing) throw new TypeError("This file has been closed, and takes no more checkpoints.");
    return this.#ask(false);
  };

  readonly close = (): Promise<void> => (this.#closing ??= this.#close());

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #ask(isLast: boolean): Promise<Checkpoint> {
    const moment = this.#source.capture();
    if (this.#waiting) {
      this.#waiting.moment.release();
      this.#waiting.moment = moment;
      return this.#waiting.done;
    }
    const waiting = {
      moment,
      done: inTurn(this.#path, (): Promise<Checkpoint> => this.#write(waiting.moment, isLast)),
    };
    this.#waiting = waiting;
    return waiting.done;
  }

  async #close(): Promise<void> {
    const last = this.#source.isReleased ? undefined : this.#ask(true);
    const closed = inTurn(this.#path, () => this.#end());
    await Promise.allSettled([last, closed]);
    await Promise.all([last, closed]);
  }

  async #end(): Promise<void> {
    this.#written?.moment.release();
    if (this.#lock) await releaseLock(this.#lock);
  }

  async #write(moment: Moment, isLast: boolean): Promise<Checkpoint> {
    this.#waiting = undefined;
    const written = this.#written as Written;
    try {
      const addedBytes = Number(written.stats?.size) - written.wholeBytes;
      const isGrown = addedBytes >= Math.max(MIN_GROWTH_BYTES, written.wholeBytes);
      // While a reader keeps the file from being replaced, it can still be appended to.
      const whole =
        isGrown && !(isLast && this.#isIdle(moment)) ? await ignoring(IN_USE, this.#rewrite(moment)) : undefined;
      const bytes = whole ? undefined : await this.#append(written, moment);
      if (whole || bytes !== undefined) return whole ?? { bytes: bytes as number, isWhole: false };
      await this.#checkNotAnothers();
      // What somebody has saved there since is newer than all that this writer has.
      const isOver =
        isLast && written.stats && this.#isIdle(moment) && (await stat(this.#path).catch(() => undefined))?.size;
      return isOver ? { bytes: 0, isWhole: false } : await this.#rewrite(moment);
    } catch (error) {
      throw withFile(error, this.#name);
    } finally {
      if (this.#written?.moment !== moment) moment.release();
    }
  }

  #isIdle({ saved }: Moment): boolean {
    return saved.every(({ hold }, i) => hold.get() === this.#written?.moment.saved[i].hold.get());
  }

  async #checkNotAnothers(): Promise<void> {
    const found = await ignoring(["ENOENT"], stat(this.#path, { bigint: true }));
    if (!found?.isFile() || !(await isAnothers(this.#path))) return;
    const problem =
      "Another process has put its own checkpoints in the file, and writing on would erase them. Load it again.";
    throw Object.assign(new FileError("foreign", problem), { conflict: "replaced" });
  }

  async #rewrite(moment: Moment, signal?: AbortSignal): Promise<Checkpoint> {
    const writer = `${(thread ??= randomUUID())}.${fileCount++}`;
    const check = this.#written && ((): Promise<void> => this.#checkNotAnothers());
    const steps = new CheckpointWriter(this.#source, moment.saved, 0).whole(writer);
    const stats = await replaceFile(this.#path, steps, { signal, lock: this.#lock, check });
    this.#written?.moment.release();
    this.#written = { writer, stats, wholeBytes: Number(stats.size), moment };
    return { bytes: Number(stats.size), isWhole: true };
  }

  /** Returns the bytes that it has added, or nothing if the file is not as it was written. */
  async #append(written: Written, moment: Moment): Promise<number | undefined> {
    const file = await ignoring(["ENOENT", "EISDIR", ...IN_USE], openToAppend(this.#path));
    if (!file) return undefined;
    try {
      const { buffer } = await file.read(Buffer.alloc(START_BYTES), 0, START_BYTES, 0);
      const isOwn =
        isSameFile(await file.stat({ bigint: true }), written.stats) && buffer.includes(`"${written.writer}"`);
      return isOwn ? await this.#appendTo(file, written, moment) : undefined;
    } finally {
      await file.close();
    }
  }

  /** The last frame goes to the disk after all the others, so a reader that finds it can trust them. */
  async #appendTo(file: FileHandle, written: Written, moment: Moment): Promise<number | undefined> {
    const { stats: before } = written;
    const start = Number(before?.size);
    const writer = new CheckpointWriter(this.#source, moment.saved, start);
    written.stats = undefined;
    try {
      const end = await writeSteps(file, writer.changesSince(written.moment.saved), start);
      if (end > start) {
        await flush(file);
        await writeAt(file, writer.end(), end);
        await flush(file);
      }
    } catch (error) {
      await file.truncate(start).catch(() => undefined);
      throw error;
    }
    // Somebody may have replaced the file meanwhile, and then nobody will ever read this.
    const [own, found] = [
      await file.stat({ bigint: true }),
      await ignoring(["ENOENT"], stat(this.#path, { bigint: true })),
    ];
    if (!isSameFile(own, found) || Number(own.size) !== writer.offset) return undefined;
    written.moment.release();
    Object.assign(written, { stats: own, moment });
    return writer.offset - start;
  }
}

/** Saves a store or a cell whole, and keeps the file open for checkpoints. It holds a snapshot of the last one. */
export function openCheckpoints(path: string | URL, source: Savable): Promise<CheckpointFile>;
export function openCheckpoints(
  path: string | URL,
  source: Savable | Members,
  options?: CheckpointOptions,
): Promise<CheckpointFile>;
export async function openCheckpoints(
  path: string | URL,
  source: Savable | Members,
  options: CheckpointOptions = {},
): Promise<CheckpointFile> {
  const [name, from] = [pathOf(path), FileSource.of(source)];
  const { exclusive = from.members[0].name !== undefined, signal } = readOptions(options, ["exclusive", "signal"]);
  checkChoice("exclusive", exclusive, [true, false]);
  checkSignal(signal);
  const file = new OpenCheckpointFile(name, from);
  await file.open(source, exclusive, signal);
  return file;
}
