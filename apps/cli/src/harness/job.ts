import { fileURLToPath } from "node:url";
import type { HeapFlags, WorkloadFlags } from "@catalpa/commands";
import type { RunDetail } from "@catalpa/report";
import type { Contender } from "./contest.js";

/** One measurement, for a process of its own. */
export interface Job extends WorkloadFlags {
  /** `"catalpa"`, `"epsilon"` or `"v8"`, unless the app's `child.js` knows others. */
  readonly collector: string;
  /** A workload's name, one that `child.js` knows, or else the path of a trace. */
  readonly subject: string;
  /** For Catalpa. The others keep their defaults. */
  readonly flags?: HeapFlags;
  /** Asks for these of the {@link Extras}. */
  readonly detail?: boolean;
  readonly census?: boolean;
  /** For epsilon: touch memory for so much allocation before the clock starts. */
  readonly touchBytes?: number;
  /** What `child.js` is to do before the clock starts. */
  readonly earlierWork?: string;
}

/** What a job adds to its result. */
export interface Extras {
  /** Of all threads. */
  readonly cpuMs: number;
  /** From the program's start to the peak. */
  readonly rssGrowthBytes: number;
  readonly detail: RunDetail;
  readonly census?: { readonly types: number; readonly objects: number };
}

export interface JobContender extends Contender {
  /** The same with these flags too, where its job does not set them. */
  withFlags?(flags: HeapFlags): Contender;
}

export function contenderFor(name: string, job: Job, nodeFlags: readonly string[] = []): JobContender {
  return {
    name,
    command: [...nodeFlags, fileURLToPath(new URL("child.js", import.meta.url)), JSON.stringify(job)],
    withFlags: (flags) => contenderFor(name, { ...job, flags: { ...flags, ...job.flags } }, nodeFlags),
  };
}
