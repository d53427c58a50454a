import { randomUUID } from "node:crypto";
import { type FileHandle, open, readdir, readlink, rename, rm, stat } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { show } from "@catalpa/pages/checks";
import { kindOf } from "@catalpa/pages/internal";
import { nextTurn } from "../files/streams.js";
import type { Steps } from "../files/writer.js";

const MAX_LINKS = 40;
/** A temporary file's name starts with at most so much of its target's, since names have a limit. */
const MAX_STEM_UNITS = 48;
const TEMPORARY = /^\.(\d+)\.[\da-f-]{36}\.tmp$/;
/** One that has not been written for so long has no writer, whoever has its process's number now. */
const ABANDONED_MS = 60 * 60 * 1000;

export function pathOf(path: string | URL): string {
  if (kindOf(path) === "URL") return fileURLToPath(String(path));
  if (typeof path === "string" && path !== "") return resolve(path);
  throw new TypeError(`A file's path must be a string or a file URL, but is ${show(path)}.`);
}

export async function writeAt(file: FileHandle, bytes: Uint8Array, offset: number): Promise<void> {
  for (let done = 0; done < bytes.length;) {
    done += (await file.write(bytes, done, bytes.length - done, offset + done)).bytesWritten;
  }
}

/** Returns where the bytes end. The event loop has a turn after each step. */
export async function writeSteps(file: FileHandle, steps: Steps, offset: number): Promise<number> {
  for (const bytes of steps) {
    await (bytes ? writeAt(file, bytes, offset) : nextTurn());
    offset += bytes?.length ?? 0;
  }
  return offset;
}

/** A link stays, and what it leads to is replaced. */
async function followLinks(path: string): Promise<string> {
  for (let i = 0; i < MAX_LINKS; i++) {
    const target = await readlink(path).catch(() => undefined);
    if (target === undefined) break;
    path = resolve(dirname(path), target);
  }
  return path;
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== "ESRCH";
  }
}

/** What writers that were killed have left. Taking one from a live writer would make that fail, and damage nothing. */
async function removeLeftovers(folder: string, stem: string): Promise<void> {
  for (const name of await readdir(folder)) {
    const pid = name.startsWith(stem) ? TEMPORARY.exec(name.slice(stem.length))?.[1] : undefined;
    if (pid === undefined) continue;
    const path = join(folder, name);
    if (!isRunning(Number(pid)) || Date.now() - (await stat(path)).mtimeMs > ABANDONED_MS) await rm(path);
  }
}

/** Makes a renaming last. Windows and some file systems cannot, and have no need to. */
async function flushFolder(folder: string): Promise<void> {
  let handle: FileHandle | undefined;
  try {
    handle = await open(folder, "r");
    await handle.sync();
  } catch (error) {
    if (!["EISDIR", "EPERM", "EACCES", "EINVAL", "ENOTSUP"].includes((error as NodeJS.ErrnoException).code ?? ""))
      throw error;
  } finally {
    await handle?.close();
  }
}

/** Writes a new file beside the path, flushes it, and renames it into place. It is returned open, with its size. */
export async function replaceFile(given: string, steps: Steps): Promise<{ file: FileHandle; bytes: number }> {
  const path = await followLinks(given);
  const before = await stat(path).catch(() => undefined);
  if (before?.isFile() === false)
    throw new TypeError(`${show(basename(path))} cannot be saved to, since it is no ordinary file.`);
  const [folder, stem] = [dirname(path), `.${basename(path).slice(0, MAX_STEM_UNITS)}`];
  await removeLeftovers(folder, stem).catch(() => undefined);
  const temporary = join(folder, `${stem}.${process.pid}.${randomUUID()}.tmp`);
  const file = await open(temporary, "wx", before?.mode);
  try {
    if (before) await file.chmod(before.mode).catch(() => undefined);
    const bytes = await writeSteps(file, steps, 0);
    await file.sync();
    await rename(temporary, path);
    await flushFolder(folder);
    return { file, bytes };
  } catch (error) {
    await file.close();
    await rm(temporary, { force: true });
    throw error;
  }
}

/** The last write to each path that has not ended. It belongs to the thread, since any heap may write to a path. */
const lastWrites = new Map<string, Promise<unknown>>();

/** Runs the writes to one path in the order in which they were asked for, so that the latest version is the one that stays. */
export async function inTurn<T>(path: string, write: () => Promise<T>): Promise<T> {
  const result = (lastWrites.get(path) ?? Promise.resolve()).then(write, write);
  lastWrites.set(path, result);
  try {
    return await result;
  } finally {
    if (lastWrites.get(path) === result) lastWrites.delete(path);
  }
}
