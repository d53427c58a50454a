#!/usr/bin/env node
// A guest is a functional program, and wants a deep stack. So `exec` gets a thread of its own, before anything is loaded.

import { once } from "node:events";

/** It costs memory only where it is used. The main thread has a thousandth of it. */
const STACK_MIB = 1024;

const words = process.argv.slice(2);
const runsGuest = words.find((word) => word !== "--") === "exec" && !words.includes("--help") && !words.includes("-h");
const threads = runsGuest ? await import("node:worker_threads") : undefined;
if (threads?.isMainThread) {
  const options = { argv: words, stdin: words.includes("-"), resourceLimits: { stackSizeMb: STACK_MIB } };
  const worker = new threads.Worker(new URL(import.meta.url), { ...options, trackUnmanagedFds: false });
  if (worker.stdin) process.stdin.pipe(worker.stdin);
  [process.exitCode] = await once(worker, "exit");
  if (worker.stdin) process.stdin.destroy();
} else {
  await (await import("./program.js")).runProgram();
}
