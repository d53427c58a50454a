// No code runs in a worker that is terminated, but Node closes the files that it has opened. So a reader keeps a nameless
// file open, and any thread can tell at once, without its event loop, whether that reader's thread is still there.

interface Files {
  openSync(path: string, flags: string): number;
  unlinkSync(path: string): void;
  futimesSync(descriptor: number, accessed: number, modified: number): void;
  fstatSync(descriptor: number): { readonly mtimeMs: number };
}

interface NodeProcess {
  getBuiltinModule?(name: "node:fs"): Files;
  getBuiltinModule?(name: "node:os"): { tmpdir(): string };
  getBuiltinModule?(name: "node:worker_threads"): { readonly isMainThread: boolean };
}

/**
 * A descriptor is reused, so the file also has a stamp, as its time of modification.
 *
 * ```
 *  63            32 31          0
 *  ┌───────────────┬────────────┐
 *  │ stamp, not 0  │ descriptor │
 *  └───────────────┴────────────┘
 * ```
 */
export type ThreadMark = bigint;

/** That of a thread which cannot be watched, and is taken to live. */
const UNWATCHED: ThreadMark = 1n;
const STAMP_SHIFT = 32n;
const STAMPS = 2 ** 29;

const node = (globalThis as { process?: NodeProcess }).process;
/** It belongs to the thread, and not to any heap. */
let own: ThreadMark | undefined;

function createThreadMark(): ThreadMark {
  if (!node?.getBuiltinModule || node.getBuiltinModule("node:worker_threads").isMainThread) return UNWATCHED;
  const files = node.getBuiltinModule("node:fs");
  // Even, because some file systems keep times in steps of two seconds.
  const stamp = 2 * (1 + Math.floor(Math.random() * STAMPS));
  try {
    const path = `${node.getBuiltinModule("node:os").tmpdir()}/catalpa-reader-${stamp}`;
    const descriptor = files.openSync(path, "wx");
    files.unlinkSync(path);
    files.futimesSync(descriptor, stamp, stamp);
    const threadMark = (BigInt(stamp) << STAMP_SHIFT) | BigInt(descriptor);
    return isAlive(threadMark) ? threadMark : UNWATCHED;
  } catch {
    return UNWATCHED;
  }
}

export function ownThreadMark(): ThreadMark {
  return (own ??= createThreadMark());
}

/** False only if the thread has certainly ended. */
export function isAlive(threadMark: ThreadMark): boolean {
  if (threadMark === UNWATCHED) return true;
  try {
    const { mtimeMs } = (node as Required<NodeProcess>)
      .getBuiltinModule("node:fs")
      .fstatSync(Number(BigInt.asUintN(32, threadMark)));
    return mtimeMs === Number(threadMark >> STAMP_SHIFT) * 1000;
  } catch (error) {
    return (error as { code?: string }).code !== "EBADF";
  }
}
