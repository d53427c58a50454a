// Runs one command after another, and answers with what a process would have printed, and its status.

import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import process from "node:process";
import { pathToFileURL } from "node:url";
import { workerData } from "node:worker_threads";

const { port, answered } = workerData;
const { writeSync } = fs;
let written;
fs.writeSync = (descriptor, bytes, ...rest) =>
  descriptor > 2 ? writeSync(descriptor, bytes, ...rest) : (written[descriptor].push(bytes), bytes.length);
syncBuiltinESMExports();

let runs = 0;
port.on("message", async (words) => {
  written = [[], [], []];
  process.argv = [process.execPath, ...words];
  process.exitCode = 0;
  const crash = await import(`${pathToFileURL(words[0])}?${runs++}`).then(() => undefined, String);
  port.postMessage({ crash, written, status: process.exitCode });
  Atomics.store(answered, 0, 1);
  Atomics.notify(answered, 0);
});
