import { isatty } from "node:tty";

const STDERR = 2;
/** A run that is over sooner shows nothing. */
const DELAY_MS = 500;
const REDRAW_MS = 100;
const STEPS = 1000;

export interface Progress {
  /** Takes the share that is done, from 0 to 1. Undefined where nobody would see it, so that it costs nothing. */
  readonly show: ((share: number) => void) | undefined;
  /** Clears the bar until the next `show`, to make way for other output. */
  readonly hide: () => void;
}

/** Runs `work` with a progress bar on standard error, if that is a terminal. */
export async function withProgress<T>(label: string, work: (progress: Progress) => T | Promise<T>): Promise<T> {
  if (!isatty(STDERR)) return work({ show: undefined, hide: () => undefined });
  const { SingleBar } = (await import("cli-progress")).default;
  // It changes none of the terminal's modes, since Ctrl-C ends a busy process with no chance to restore them.
  const bar = new SingleBar({ format: `${label} [{bar}] {percentage}%`, linewrap: true, clearOnComplete: true });
  let dueMs = performance.now() + DELAY_MS;
  const show = (share: number): void => {
    if (performance.now() < dueMs) return;
    dueMs = performance.now() + REDRAW_MS;
    if (!bar.isActive) return bar.start(STEPS, share * STEPS);
    bar.update(share * STEPS);
    bar.render();
  };
  try {
    return await work({ show, hide: () => bar.stop() });
  } finally {
    bar.stop();
  }
}
