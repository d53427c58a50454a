import type { TaskTimer } from "@catalpa/bench";
import { checkInteger } from "@catalpa/pages";
import type { Mutator } from "@catalpa/values";

export interface WorkloadContext {
  readonly size: number;
  /** Takes one line of the program's own output. */
  readonly print?: (line: string) => void;
  readonly tasks?: TaskTimer;
  /** Parsed JSON, for a workload that takes input. Without it, the workload makes its own of the given size. */
  readonly input?: unknown;
}

/** A workload's input is malformed. */
export class InputError extends Error {
  override readonly name: string = "InputError";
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
  run(heap: Mutator, context: WorkloadContext): string;
  /** The same program on plain JavaScript objects, if it has such a twin. */
  runPlain?(context: WorkloadContext): string;
}

export interface TwinWorkload extends Workload {
  runPlain(context: WorkloadContext): string;
}
