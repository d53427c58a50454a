// The process of one run in a comparison of a program. Its checksum stands for the program's output and its exit status.

import { createHash } from "node:crypto";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type { Timing } from "@catalpa/bench";
import { measureV8, peakRssBytes } from "@catalpa/bench/node";
import type { HeapFlags } from "@catalpa/commands";
import { STACK_MIB } from "../stack.js";

export interface ProgramJob {
  /** The compiled program, or for Node the first of its modules as JavaScript. */
  readonly file: string;
  /** The source's path, and then the arguments. */
  readonly words: readonly string[];
  /** With none, it runs on Node. */
  readonly flags?: HeapFlags;
}

const hash = createHash("sha256");

function checksumOf(status: number): string {
  return `${hash.digest("hex").slice(0, 16)}${status === 0 ? "" : `, status ${status}`}`;
}

async function runCompiled({ file, words, flags = {} }: ProgramJob): Promise<Timing> {
  const [{ measure }, { loadProgram, statusOf }] = await Promise.all([
    import("@catalpa/bench"),
    import("./running.js"),
  ]);
  await (await import("../strategies.js")).loadStrategies(flags);
  const guest = await loadProgram(readFileSync(file), words, flags, (bytes) => hash.update(bytes));
  const program = (): string => checksumOf(statusOf(() => guest.call("_start")));
  return measure(guest.heap, { workload: words[0], collector: "catalpa", peakRssBytes, program });
}

function runOnNode({ file, words }: ProgramJob): Promise<Timing> {
  let exited: string | undefined;
  const write = (text: string): boolean => exited !== undefined || Boolean(hash.update(text));
  const exit = (status: unknown = process.exitCode ?? 0): never => {
    exited ??= checksumOf(Number(status));
    throw new Error("The program has exited.");
  };
  const program = (): string => {
    const [own, ownWrite] = [process.exit, process.stdout.write];
    Object.assign(process, { exit, argv: [process.execPath, ...words] });
    process.stdout.write = write;
    try {
      createRequire(import.meta.url)(file);
      return exited ?? checksumOf(Number(process.exitCode ?? 0));
    } catch (error) {
      if (error instanceof RangeError && error.message.includes("call stack")) throw error;
      return exited ?? checksumOf(1);
    } finally {
      Object.assign(process, { exit: own, exitCode: 0 });
      process.stdout.write = ownWrite;
    }
  };
  return measureV8({ workload: words[0], program });
}

const job = JSON.parse(process.argv[2]) as ProgramJob;
const threads = job.flags && (await import("node:worker_threads"));
if (threads?.isMainThread) {
  const worker = new threads.Worker(new URL(import.meta.url), {
    argv: [process.argv[2]],
    resourceLimits: { stackSizeMb: STACK_MIB },
  });
  [process.exitCode] = await once(worker, "exit");
} else {
  try {
    console.log(JSON.stringify(await (job.flags ? runCompiled : runOnNode)(job)));
  } catch (error) {
    console.error(`catalpa: ${(error as Error).message}`);
    process.exitCode = 1;
  }
}
