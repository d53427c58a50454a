import { fileURLToPath } from "node:url";
import type { Contender, HeapFlags, ProblemFlags } from "@catalpa/commands";

/** One measurement, for a process of its own. */
export interface Job extends ProblemFlags {
  readonly collector: "catalpa" | "epsilon" | "v8";
  /** A workload's name, or else the path of a trace. */
  readonly subject: string;
  /** For Catalpa. The others keep their defaults. */
  readonly flags?: HeapFlags;
}

export function contenderFor(name: string, job: Job): Contender {
  return { name, command: [fileURLToPath(new URL("child.js", import.meta.url)), JSON.stringify(job)] };
}
