import { type FileHandle, stat } from "node:fs/promises";
import { KiB } from "@catalpa/pages/checks";
import { CheckpointWriter, FileSource, type Saved } from "../files/writer.js";
import type { Savable } from "../index.js";
import { inTurn, pathOf, replaceFile, writeAt, writeSteps } from "./disk.js";

/** A file is written anew once its checkpoints have added as much as its whole save took, and at least this. */
const MIN_GROWTH_BYTES = 64 * KiB;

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

interface Written {
  readonly file: FileHandle;
  readonly wholeBytes: number;
  bytes: number;
  /** The version that the file has. */
  saved: Saved;
}

class OpenCheckpointFile implements CheckpointFile {
  readonly #path: string;
  readonly #source: FileSource;
  #written: Written | undefined;
  /** One that has not begun serves all who ask meanwhile, so a slow disk builds no queue. */
  #waiting: { saved: Saved; readonly done: Promise<Checkpoint> } | undefined;
  #closing: Promise<void> | undefined;

  constructor(path: string, source: FileSource) {
    this.#path = path;
    this.#source = source;
  }

  readonly checkpoint = async (): Promise<Checkpoint> => {
    if (this.#closing) throw new TypeError("This file has been closed, and takes no more checkpoints.");
    const saved = this.#source.capture();
    if (this.#waiting) {
      this.#waiting.saved.hold.release();
      this.#waiting.saved = saved;
      return this.#waiting.done;
    }
    const waiting = { saved, done: inTurn(this.#path, (): Promise<Checkpoint> => this.#write(waiting.saved)) };
    this.#waiting = waiting;
    return waiting.done;
  };

  readonly close = (): Promise<void> => (this.#closing ??= this.#close());

  async #close(): Promise<void> {
    const last = this.#source.isReleased ? undefined : this.checkpoint();
    const closed = inTurn(this.#path, () => this.#replace(undefined));
    await Promise.allSettled([last, closed]);
    await Promise.all([last, closed]);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #write(saved: Saved): Promise<Checkpoint> {
    this.#waiting = undefined;
    const written = this.#written;
    try {
      const hasRoom = written && written.bytes - written.wholeBytes < Math.max(MIN_GROWTH_BYTES, written.wholeBytes);
      if (hasRoom && (await this.#isAsWritten(written)))
        return { bytes: await this.#append(written, saved), isWhole: false };
      const { file, bytes } = await replaceFile(this.#path, new CheckpointWriter(this.#source, saved, 0).whole());
      await this.#replace({ file, bytes, wholeBytes: bytes, saved });
      return { bytes, isWhole: true };
    } finally {
      if (this.#written?.saved !== saved) saved.hold.release();
    }
  }

  /** The last frame goes to the disk after all the others, so a reader that finds it can trust them. */
  async #append(written: Written, saved: Saved): Promise<number> {
    const { file, bytes: start } = written;
    const writer = new CheckpointWriter(this.#source, saved, start);
    try {
      const end = await writeSteps(file, writer.changesSince(written.saved), start);
      if (end > start) {
        await file.datasync();
        await writeAt(file, writer.end(), end);
        await file.datasync();
      }
    } catch (error) {
      await file.truncate(start).catch(() => undefined);
      throw error;
    }
    written.saved.hold.release();
    written.saved = saved;
    written.bytes = writer.offset;
    return writer.offset - start;
  }

  /** Somebody else may have replaced, removed or cut it, and a checkpoint that has failed may have left a part. */
  async #isAsWritten({ file, bytes }: Written): Promise<boolean> {
    const [own, found] = await Promise.all([
      file.stat({ bigint: true }),
      stat(this.#path, { bigint: true }).catch(() => undefined),
    ]);
    return own.ino === found?.ino && own.dev === found.dev && Number(own.size) === bytes;
  }

  async #replace(written: Written | undefined): Promise<void> {
    const before = this.#written;
    this.#written = written;
    before?.saved.hold.release();
    await before?.file.close();
  }
}

/** Saves a store or a cell whole, and keeps the file open for checkpoints. It holds a snapshot of the last one. */
export async function openCheckpoints(path: string | URL, source: Savable): Promise<CheckpointFile> {
  const file = new OpenCheckpointFile(pathOf(path), new FileSource(source));
  await file.checkpoint();
  return file;
}
