#!/usr/bin/env node
// A guest is a functional program, and wants a deep stack. So does the compiler, on a long expression. These commands
// get a thread of their own, before anything is loaded.

import { once } from "node:events";
import { STACK_MIB } from "./stack.js";

/** The compiler's own objects live for a pass, and a young space of V8's usual size would copy them all. */
const YOUNG_MIB = 384;

const words = process.argv.slice(2);
const start = words.findIndex((word) => word !== "--");
const end = words.indexOf("--", start);
const own = words.slice(start, end < 0 ? undefined : end);
const isDeep = ["exec", "compile"].includes(own[0]) && !own.includes("--help") && !own.includes("-h");
const threads = isDeep ? await import("node:worker_threads") : undefined;
if (threads?.isMainThread) {
  const resourceLimits = { stackSizeMb: STACK_MIB, maxYoungGenerationSizeMb: YOUNG_MIB };
  const options = {
    argv: words,
    stdin: own.includes("-") || (own.length === 1 && words.includes("-")),
    resourceLimits,
  };
  const worker = new threads.Worker(new URL(import.meta.url), { ...options, trackUnmanagedFds: false });
  if (worker.stdin) process.stdin.pipe(worker.stdin);
  [process.exitCode] = await once(worker, "exit");
  if (worker.stdin) process.stdin.destroy();
} else {
  await (await import("./program.js")).runProgram();
}
