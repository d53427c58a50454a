// `measure.js <catalpa | map> <products> <requests>` starts the service, sends it one request after another, and prints their times.
// Of each hundred, 28 are writes and 2 are pages. Each thousandth asks for the changes.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { Agent, type IncomingMessage, request } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { sampleProduct } from "./catalogue.js";

const [on, products, requests] = process.argv.slice(2);
const folder = mkdtempSync(join(tmpdir(), "catalogue-"));
const flags = ["--on", on, "--products", products, "--port", "0", "--file", join(folder, "catalogue")];
const service = spawn(process.execPath, [fileURLToPath(new URL("main.js", import.meta.url)), ...flags], {
  stdio: ["ignore", "pipe", "inherit"],
});
process.once("exit", () => (service.kill(), rmSync(folder, { recursive: true })));
const origin = String(await once(service.stdout, "data"))
  .trim()
  .split(" ")
  .pop();
const agent = new Agent({ keepAlive: true });
const times = new Float64Array(Number(requests));

async function send(method: string, path: string, body?: unknown): Promise<string> {
  const [response] = await once(
    request(origin + path, { method, agent }).end(body ? JSON.stringify(body) : undefined),
    "response",
  );
  return text(response as IncomingMessage);
}

let { version } = JSON.parse(await send("GET", "/products")) as { version: string };
let [state, checksum] = [1, 0];
for (let i = 0; i < times.length; i++) {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  const id = Math.floor((state / 2 ** 32) * Number(products));
  const startMs = performance.now();
  let answer: string;
  if (i % 1000 === 999) answer = await send("GET", `/changes?since=${version}`);
  else if (i % 100 < 2) answer = await send("GET", `/products?version=${version}&from=${id}`);
  else if (i % 100 < 30) answer = await send("PUT", `/products/${id}`, { ...sampleProduct(id), stock: 200 + i });
  else answer = await send("GET", `/products/${id}`);
  times[i] = 1000 * (performance.now() - startMs);
  if (i % 1000 === 999) ({ version } = JSON.parse(answer) as { version: string });
  checksum += answer.length;
}

agent.destroy();
service.kill();
const peakRssBytes = 1024 * Number(/(\d+) KiB/.exec(await text(service.stdout))?.[1]);
const at = (share: number): number => times[Math.ceil(share * times.length) - 1];
times.sort();
const taskUs = { p50: at(0.5), p99: at(0.99), p999: at(0.999), max: at(1) };
console.log(JSON.stringify({ checksum: String(checksum), taskUs, peakRssBytes }));
