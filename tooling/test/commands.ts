import { spawnSync } from "node:child_process";
import { MessageChannel, Worker, receiveMessageOnPort } from "node:worker_threads";
import { afterAll } from "vitest";
import { sized } from "./sizes.js";

const TIMEOUT_MS = 120_000;
/** These start threads or processes of their own, read standard input, or load a module. */
const NEEDS_A_PROCESS = /^(exec|compare|experiment|-)$|\.m?js$|^background$/;
let thread;
afterAll(() => thread?.worker.terminate());

function startThread() {
  const { port1, port2 } = new MessageChannel();
  const answered = new Int32Array(new SharedArrayBuffer(4));
  const options = { workerData: { port: port2, answered }, transferList: [port2], execArgv: [] };
  return { port: port1, answered, worker: new Worker(new URL("command-thread.mjs", import.meta.url), options) };
}

function runOnThread(words, cwd) {
  const { port, answered } = (thread ??= startThread());
  const before = process.cwd();
  process.chdir(cwd);
  Atomics.store(answered, 0, 0);
  port.postMessage(words);
  Atomics.wait(answered, 0, 0, TIMEOUT_MS);
  process.chdir(before);
  const { crash, written, status } = receiveMessageOnPort(port)?.message ?? { crash: "The command has not ended." };
  if (crash) throw new Error(crash);
  return { status, stdout: Buffer.concat(written[1]).toString(), stderr: Buffer.concat(written[2]).toString() };
}

/** Runs a built command. To save loading it each time, `npm test` uses one thread where that will do. The soak never does. */
export function runCommand(main, words, { cwd = ".", nodeFlags = [], input = undefined, env = undefined } = {}) {
  const isPlain = nodeFlags.length === 0 && !env && !words.some((word) => NEEDS_A_PROCESS.test(word));
  if (sized(isPlain || words.includes("--help"), false)) return runOnThread([main, ...words], cwd);
  return spawnSync(process.execPath, [...nodeFlags, main, ...words], { encoding: "utf8", cwd, input, env });
}
