// Whether the writer that has left a file is still running. A process's number is soon another's, so on Linux a writer is also known by
// its thread and by when that started.

import { createHash } from "node:crypto";
import { readFileSync, readlinkSync } from "node:fs";
import { uptime } from "node:os";

/** Fields of `/proc/…/stat`, counted from the one after the name. */
enum Stat {
  State = 0,
  StartTicks = 19,
}

const TICKS_PER_SECOND = 100;
const UNKNOWN = "0";

function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** In ticks since the system's start. Null if it has ended, and undefined if that cannot be told. */
function startOf(pid: number, thread: number = pid): number | null | undefined {
  const text = attempt(() => readFileSync(`/proc/${pid}/task/${thread}/stat`, "latin1"));
  if (text === undefined) return attempt(() => readFileSync(`/proc/${pid}/stat`)) && null;
  const fields = text.slice(text.lastIndexOf(")") + 2).split(" ");
  return "ZX".includes(fields[Stat.State]) ? null : Number(fields[Stat.StartTicks]);
}

function stampOf(ticks: number): string {
  const system = [
    attempt(() => readFileSync("/proc/sys/kernel/random/boot_id", "latin1")),
    attempt(() => readlinkSync("/proc/self/ns/pid")),
  ];
  return createHash("sha256").update(`${system} ${ticks}`).digest("hex").slice(0, 8);
}

function exists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== "ESRCH";
  }
}

let own: string | undefined;

/** This thread, as `process-thread-stamp`. */
export function ownIdentity(): string {
  if (own) return own;
  const thread = Number(
    attempt(() => readlinkSync("/proc/thread-self"))
      ?.split("/")
      .pop() ?? 0,
  );
  const ticks = startOf(process.pid, thread);
  return (own = `${process.pid}-${thread}-${typeof ticks === "number" ? stampOf(ticks) : UNKNOWN}`);
}

export function isRunning(identity: string): boolean {
  const [pid, thread, stamp] = identity.split("-");
  const ticks = stamp === UNKNOWN ? undefined : startOf(Number(pid), Number(thread));
  return exists(Number(pid)) && ticks !== null && (ticks === undefined || stampOf(ticks) === stamp);
}

/** For a file that names only a process: whether that can have written it. */
export function mayHaveWritten(pid: number, writtenMs: number): boolean {
  const ticks = startOf(pid);
  const ageSeconds =
    pid === process.pid
      ? process.uptime()
      : ticks
        ? (attempt(uptime) ?? Infinity) - ticks / TICKS_PER_SECOND + 1
        : Infinity;
  return exists(pid) && ticks !== null && Date.now() - 1000 * ageSeconds <= writtenMs;
}
