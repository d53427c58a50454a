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
 * A descriptor is reused, so the file also has a mark, as its time of modification.
 *
 * ```
 *  63            32 31          0
 *  ┌───────────────┬────────────┐
 *  │ mark, not 0   │ descriptor │
 *  └───────────────┴────────────┘
 * ```
 */
export type Lifeline = bigint;

/** That of a thread which cannot be watched, and is taken to live. */
const UNWATCHED: Lifeline = 1n;
const MARK_SHIFT = 32n;
const MARKS = 2 ** 29;

const node = (globalThis as { process?: NodeProcess }).process;
/** It belongs to the thread, and not to any heap. */
let own: Lifeline | undefined;

function createLifeline(): Lifeline {
  if (!node?.getBuiltinModule || node.getBuiltinModule("node:worker_threads").isMainThread) return UNWATCHED;
  const files = node.getBuiltinModule("node:fs");
  // Even, because some file systems keep times in steps of two seconds.
  const mark = 2 * (1 + Math.floor(Math.random() * MARKS));
  try {
    const path = `${node.getBuiltinModule("node:os").tmpdir()}/catalpa-reader-${mark}`;
    const descriptor = files.openSync(path, "wx");
    files.unlinkSync(path);
    files.futimesSync(descriptor, mark, mark);
    const lifeline = (BigInt(mark) << MARK_SHIFT) | BigInt(descriptor);
    return isAlive(lifeline) ? lifeline : UNWATCHED;
  } catch {
    return UNWATCHED;
  }
}

export function ownLifeline(): Lifeline {
  return (own ??= createLifeline());
}

/** False only if the thread has certainly ended. */
export function isAlive(lifeline: Lifeline): boolean {
  if (lifeline === UNWATCHED) return true;
  try {
    const { mtimeMs } = (node as Required<NodeProcess>)
      .getBuiltinModule("node:fs")
      .fstatSync(Number(BigInt.asUintN(32, lifeline)));
    return mtimeMs === Number(lifeline >> MARK_SHIFT) * 1000;
  } catch (error) {
    return (error as { code?: string }).code !== "EBADF";
  }
}
