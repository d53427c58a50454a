// `run.js <objects | a module's path> <problem> <size>` solves one problem on a thread with a large stack, and prints its timing.
// `run.js compile <path> <problem>…` writes the WasmGC module.

import { readFileSync, writeFileSync } from "node:fs";
import { Worker, isMainThread, workerData } from "node:worker_threads";
import { type Prepared, measureJob } from "@catalpa/cli/harness/serve";
import { prepareGuest } from "../guests.js";
import { PROBLEMS } from "./objects.js";

/** The old space is as large as the others' heaps may be. The young one is V8's own choice for a main thread. */
const LIMITS = { stackSizeMb: 1024, maxOldGenerationSizeMb: 8192 };

async function prepare(subject: string, problem: string, size: number): Promise<Prepared> {
  if (subject.endsWith(`${problem}.wasm`)) return prepareGuest(subject, size);
  const { [problem]: run } =
    subject === "objects" ? PROBLEMS : (await WebAssembly.instantiate(readFileSync(subject))).instance.exports;
  return { program: () => String((run as (size: number) => number)(size)) };
}

const [subject, ...words] = (isMainThread ? process.argv.slice(2) : workerData) as string[];
if (subject === "compile") writeFileSync(words[0], (await import("./wasm-gc.js")).compileWasmGc(words.slice(1)));
else if (isMainThread)
  new Worker(new URL(import.meta.url), { workerData: [subject, ...words], resourceLimits: LIMITS });
else {
  const prepared = await prepare(subject, words[0], Number(words[1]));
  console.log(JSON.stringify(await measureJob({ collector: subject, subject: words[0] }, prepared)));
}
