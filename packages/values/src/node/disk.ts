// No file stays open between two calls, so nothing here keeps another writer from replacing it on Windows.

import { type BigIntStats, constants } from "node:fs";
import { type FileHandle, open, rename, rm, stat } from "node:fs/promises";
import { basename, dirname } from "node:path";
import { unlessAborted } from "../contract/signals.js";
import type { Steps } from "../files/writer.js";
import { nextTurn } from "@catalpa/pages/internal";
import { show } from "../contract/show.js";
import { checkUnlocked, nameBeside } from "./writers.js";

/** Node's permission model may deny what works on a descriptor alone, such as `fsync`. There each write is flushed by itself. */
const SYNCED = process.permission ? (constants.O_DSYNC ?? 0) : 0;
const DENIED = "ERR_ACCESS_DENIED";
/** On Windows a file cannot be replaced while anybody reads it. */
export const IN_USE: readonly string[] = ["EPERM", "EBUSY", "EACCES"];
const RENAME_WAITS_MS = process.platform === "win32" ? [10, 50, 250, 1000] : [];

export function codeOf(error: unknown): string {
  return (error as NodeJS.ErrnoException).code ?? "";
}

export async function ignoring<T>(codes: readonly string[], promise: Promise<T>): Promise<T | undefined> {
  return promise.catch((error: unknown) => (codes.includes(codeOf(error)) ? undefined : Promise.reject(error)));
}

export function openToAppend(path: string): Promise<FileHandle> {
  return open(path, constants.O_RDWR | SYNCED);
}

export async function flush(file: FileHandle): Promise<void> {
  await ignoring([DENIED], file.datasync());
}

export async function writeAt(file: FileHandle, bytes: Uint8Array, offset: number): Promise<void> {
  for (let done = 0; done < bytes.length;) {
    done += (await file.write(bytes, done, bytes.length - done, offset + done)).bytesWritten;
  }
}

/** Returns where the bytes end. The event loop has a turn after each step. */
export async function writeSteps(
  file: FileHandle,
  steps: Steps,
  offset: number,
  signal?: AbortSignal,
): Promise<number> {
  for (const bytes of steps) {
    await (bytes ? writeAt(file, bytes, offset) : nextTurn());
    offset += bytes?.length ?? 0;
    signal?.throwIfAborted();
  }
  return offset;
}

/** Makes a renaming last. Windows and some file systems cannot, and have no need to. */
async function flushFolder(folder: string): Promise<void> {
  const cannot = ["EISDIR", "EPERM", "EACCES", "EINVAL", "ENOTSUP", DENIED];
  const handle = await ignoring(cannot, open(folder, "r"));
  if (handle) await ignoring(cannot, handle.sync()).finally(() => handle.close());
}

/** A change of owner may clear some bits of the mode, so it comes first. */
async function takeRights(file: FileHandle, { uid, gid, mode }: BigIntStats): Promise<void> {
  const cannot = ["EPERM", "EACCES", "EINVAL", "ENOTSUP", "ENOSYS", DENIED];
  await file.chown(Number(uid), Number(gid)).catch(() => ignoring(cannot, file.chown(-1, Number(gid))));
  await ignoring(cannot, file.chmod(Number(mode)));
}

async function renameOver(from: string, to: string): Promise<void> {
  for (const ms of RENAME_WAITS_MS) {
    if (
      await ignoring(
        IN_USE,
        rename(from, to).then(() => true),
      )
    )
      return;
    await new Promise((resolve) => setTimeout(resolve, ms));
  }
  await rename(from, to);
}

export interface Replacing {
  readonly signal?: AbortSignal;
  /** The caller's own. */
  readonly lock?: string;
  /** Its last chance to throw, before the old file goes. */
  readonly check?: () => Promise<unknown>;
}

/** Writes a new file beside a real path, flushes it, and renames it into place. Returns what the system says of it. */
export async function replaceFile(
  path: string,
  steps: Steps,
  { signal, lock, check }: Replacing,
): Promise<BigIntStats> {
  const before = await ignoring(["ENOENT"], stat(path, { bigint: true }));
  if (before?.isFile() === false)
    throw new TypeError(`${show(basename(path))} cannot be saved to, since it is no ordinary file.`);
  await checkUnlocked(path, lock);
  const temporary = nameBeside(path, "tmp");
  const file = await open(
    temporary,
    constants.O_WRONLY | constants.O_CREAT | constants.O_EXCL | SYNCED,
    before && Number(before.mode) & 0o7777,
  );
  const write = async (): Promise<void> => {
    await writeSteps(file, steps, 0, signal);
    if (before) await takeRights(file, before);
    await ignoring([DENIED], file.sync());
  };
  try {
    await write().finally(() => file.close());
    const written = await stat(temporary, { bigint: true });
    await checkUnlocked(path, lock);
    await check?.();
    signal?.throwIfAborted();
    await renameOver(temporary, path);
    await flushFolder(dirname(path));
    return written;
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => undefined);
    throw error;
  }
}

/** The last write to each real path that has not ended. It belongs to the thread, since any heap may write to a path. */
const lastWrites = new Map<string, Promise<unknown>>();

/** Runs the writes to one file in the order in which they were asked for, so that the latest version is the one that stays. */
export function inTurn<T>(path: string, write: () => Promise<T>, signal?: AbortSignal): Promise<T> {
  const before = lastWrites.get(path) ?? Promise.resolve();
  const result = unlessAborted(before, signal).then(write);
  const ended: Promise<unknown> = Promise.allSettled([before, result]).then(
    () => lastWrites.get(path) === ended && lastWrites.delete(path),
  );
  lastWrites.set(path, ended);
  return result;
}
