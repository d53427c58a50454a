import type { Mutator } from "@catalpa/values";

export interface WorkloadContext {
  readonly size: number;
  /** Takes one line of the program's own output. */
  readonly print: (line: string) => void;
}

/** A benchmark program. Both of its forms return the same checksum. */
export interface Workload {
  readonly name: string;
  readonly description: string;
  /** What `size` means here, and the values that it may have. */
  readonly size: { readonly meaning: string; readonly default: number; readonly min: number; readonly max: number };
  run(heap: Mutator, context: WorkloadContext): string;
  /** The same program on plain JavaScript objects, if it has such a twin. */
  runPlain?(context: WorkloadContext): string;
}
