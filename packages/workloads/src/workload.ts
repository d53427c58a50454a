import type { TaskTimer } from "@catalpa/bench";
import { checkInteger } from "@catalpa/pages/checks";
import type { Mutator } from "@catalpa/values";

const PROGRESS_REPORTS = 200;

export interface Picture {
  readonly width: number;
  readonly height: number;
  /** Red, green and blue of each pixel, row by row from the top. */
  readonly rgb: Uint8Array;
}

export interface WorkloadContext {
  readonly size: number;
  /** Takes one line of the program's own output. */
  readonly print?: (line: string) => void;
  readonly tasks?: TaskTimer;
  /** Is told now and then, never inside a task, what share of the work is done. */
  readonly progress?: (share: number) => void;
  /** Parsed JSON, for a workload that takes input. Without it, the workload makes its own of the given size. */
  readonly input?: unknown;
  /** For a workload whose tasks are of several kinds: kind by kind, or in random order. Default: `"shuffled"`. */
  readonly order?: "isolated" | "shuffled";
  /** Takes the picture, from a workload that draws one. */
  readonly show?: (picture: Picture) => void;
}

/** Calls `step` for each number below `count`, and reports progress from `from` to `to` between the steps. */
export function repeat(
  { progress }: WorkloadContext,
  count: number,
  step: (i: number) => void,
  from: number = 0,
  to: number = 1,
): void {
  const stride = Math.ceil(count / PROGRESS_REPORTS);
  for (let i = 0; i < count;) {
    progress?.(from + ((to - from) * i) / count);
    for (const end = Math.min(count, i + stride); i < end; i++) step(i);
  }
}

export function checkSize({ size }: WorkloadContext, { min, max }: Workload["size"]): number {
  return checkInteger("size", size, min, max);
}

/** A benchmark program. Both of its forms return the same checksum. */
export interface Workload {
  readonly name: string;
  readonly description: string;
  /** What `size` means here, and the values that it may have. */
  readonly size: { readonly meaning: string; readonly default: number; readonly min: number; readonly max: number };
  /** What its input is, if it takes any. */
  readonly input?: string;
  /** Which of the context's `order` and `show` it heeds. */
  readonly heeds?: "order" | "show";
  run(heap: Mutator, context: WorkloadContext): string;
  /** The same program on plain JavaScript objects, if it has such a twin. */
  runPlain?(context: WorkloadContext): string;
}

export interface TwinWorkload extends Workload {
  runPlain(context: WorkloadContext): string;
}
