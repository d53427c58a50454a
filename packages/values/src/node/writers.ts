// The files that writers keep beside a file: their temporary ones, and their locks. Each has its writer in its name, so any other can
// tell when it has been left behind.
//
//   .data.catalpa.1f3a9c0e.4711-4711-9be0c3d2.5d41402a.lock
//    start of name │ its hash │ writer        │ random │ or tmp

import { createHash, randomBytes } from "node:crypto";
import { rmSync } from "node:fs";
import { readdir, rm, stat, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { FileError } from "../files/errors.js";
import { isRunning, mayHaveWritten, ownIdentity } from "./liveness.js";

/** Names have a limit. */
const MAX_STEM_UNITS = 48;
const OWNED = /^\.([\da-f]{8})\.(\d+-\d+-[\da-f]+)\.[\da-f]{8}\.(tmp|lock)$/;
/** A temporary file of format 1's releases. One that has not been written for so long has no writer. */
const EARLIER = /^\.(\d+)\.[\da-f-]{36}\.tmp$/;
const ABANDONED_MS = 60 * 60 * 1000;
/** Of two that want a lock at once, one looks so often for the other to give way. */
const MAX_LOOKS = 200;

/** The locks that this thread has, and those that it has given up and could not remove. */
const held = new Set<string>();
const unremoved = new Set<string>();

function stemOf(path: string): string {
  // Half of a pair of units comes back from the folder as another character.
  return Buffer.from(`.${basename(path).slice(0, MAX_STEM_UNITS)}`).toString();
}

function hashOf(path: string): string {
  return createHash("sha256").update(basename(path)).digest("hex").slice(0, 8);
}

export function nameBeside(path: string, kind: "tmp" | "lock"): string {
  return join(
    dirname(path),
    `${stemOf(path)}.${hashOf(path)}.${ownIdentity()}.${randomBytes(4).toString("hex")}.${kind}`,
  );
}

async function isLeftByEarlier(path: string, pid: number): Promise<boolean> {
  const { mtimeMs } = await stat(path);
  return !mayHaveWritten(pid, mtimeMs) || Date.now() - mtimeMs > ABANDONED_MS;
}

/** Removes what writers that have ended left behind, and gives the locks of the others. */
async function otherLocks(path: string, own: string | undefined): Promise<{ path: string; pid: number }[]> {
  const [folder, stem, locks] = [dirname(path), stemOf(path), [] as { path: string; pid: number }[]];
  // A folder may allow writing and not listing.
  const names = await readdir(folder).catch((error: NodeJS.ErrnoException) =>
    error.code === "EACCES" ? [] : Promise.reject(error),
  );
  for (const name of names.filter((one) => one.startsWith(stem))) {
    const [file, rest] = [join(folder, name), name.slice(stem.length)];
    const [[, hash, writer, kind] = [], [, pid] = []] = [
      OWNED.exec(rest) ?? undefined,
      EARLIER.exec(rest) ?? undefined,
    ];
    const isLeft = writer
      ? unremoved.has(file) || !isRunning(writer)
      : pid && (await isLeftByEarlier(file, Number(pid)).catch(() => false));
    if (isLeft) await rm(file, { force: true }).catch(() => undefined);
    else if (kind === "lock" && hash === hashOf(path) && file !== own)
      locks.push({ path: file, pid: parseInt(writer as string) });
  }
  return locks;
}

function locked(pid: number): FileError {
  const writer = pid === process.pid ? `This process, ${pid},` : `The process ${pid}`;
  return Object.assign(
    new FileError("foreign", `${writer} has the file open as its only writer. Close it there first.`),
    { conflict: "locked" },
  );
}

/** Throws if another writer has the file for itself. */
export async function checkUnlocked(path: string, own?: string): Promise<void> {
  const [other] = await otherLocks(path, own);
  if (other) throw locked(other.pid);
}

function releaseAll(): void {
  for (const lock of held) rmSync(lock, { force: true });
}

/** Each writer puts its lock there before it looks for others, so two can never both miss one another. Returns the lock's path. */
export async function takeLock(path: string): Promise<string> {
  await checkUnlocked(path);
  const own = nameBeside(path, "lock");
  if (held.add(own).size === 1) process.on("exit", releaseAll);
  try {
    await writeFile(own, "", { flag: "wx" });
    for (let looks = 1, others; (others = await otherLocks(path, own)).length > 0; looks++)
      if (looks === MAX_LOOKS || others.some((other) => other.path < own)) throw locked(others[0].pid);
    return own;
  } catch (error) {
    await releaseLock(own).catch(() => undefined);
    throw error;
  }
}

export async function releaseLock(lock: string): Promise<void> {
  if (held.delete(lock) && held.size === 0) process.off("exit", releaseAll);
  await rm(lock, { force: true }).catch((error: unknown) => Promise.reject((unremoved.add(lock), error)));
}
