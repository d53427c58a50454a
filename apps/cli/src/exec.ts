// `catalpa exec`. It runs on the thread that `main.ts` starts for it.

import { InputError, measure } from "@catalpa/bench";
import { readFile } from "@catalpa/bench/internal/node";
import { type MeasureFlags, measureAndPrint } from "@catalpa/commands";
import { checkDistinctFiles } from "@catalpa/commands/internal";
import { checkInteger } from "@catalpa/pages/checks";
import { type Guest, GuestError, loadGuest } from "@catalpa/wasm";
import { withConstructors } from "@catalpa/wasm/internal";
import { catalpa, heapOptions } from "./collector.js";
import { compileSource, isSource } from "./typescript/compiler.js";
import { execProgram } from "./typescript/exec.js";
import { MARK } from "./typescript/running.js";
import { GuestExit, minimalWasi, writerTo } from "./wasi/index.js";

const STDERR = 2;

function describeTrap({ message, stack = "" }: Error): Error {
  const [, name] = /^ +at (\S+) \(wasm:/m.exec(stack) ?? [];
  const hint = message.includes("out of bounds")
    ? " A missing root, or a pointer among an object's words, can cause that."
    : "";
  return new Error(`The guest has trapped${name ? ` in ${name}` : ""}: ${message}.${hint}`);
}

function isCommand(exports: ReadonlySet<string>): boolean {
  return exports.has("_start") && !exports.has("run");
}

/** None, if it is no module. Loading it then says why. */
async function exportsOf(bytes: Uint8Array): Promise<Set<string>> {
  const module = await WebAssembly.compile(bytes as Uint8Array<ArrayBuffer>).catch(() => undefined);
  return new Set(module && WebAssembly.Module.exports(module).map(({ name }) => name));
}

/** A guest with a `main` and no `run` has the checksum 0. */
function checksumOf(guest: Guest, exports: ReadonlySet<string>, size: number): string {
  try {
    const checksum = isCommand(exports) ? (guest.call("_start"), 0) : guest.call("run", size);
    if (exports.has("catalpa_flush")) guest.call("catalpa_flush");
    if (typeof checksum === "bigint" || Number.isInteger(checksum)) return String(checksum);
  } catch (error) {
    if (error instanceof GuestExit && error.status === 0) return "0";
    if (error instanceof RangeError && error.message.includes("call stack"))
      throw new Error("The guest has recursed too deeply for the engine's stack.", { cause: error });
    throw error instanceof WebAssembly.RuntimeError ? describeTrap(error) : error;
  }
  throw new GuestError("The guest's run must return an integer.");
}

export async function exec(
  path: string,
  words: readonly string[],
  flags: MeasureFlags & { readonly size?: number },
): Promise<void> {
  checkDistinctFiles({ module: path, timeline: flags.timeline, report: flags.report });
  const size = checkInteger("size", flags.size ?? 0, 0, 2 ** 31 - 1);
  const bytes = isSource(path) ? (await compileSource(path, { target: "guest" })).wasm : await readFile(path);
  const name = path === "-" ? "standard input" : path;
  try {
    const exports = await exportsOf(bytes);
    if (exports.has(MARK)) return await execProgram(bytes, exports, [path, ...words], flags);
    const guest = await loadGuest(exports.has("_start") && exports.has("run") ? withConstructors(bytes) : bytes, {
      heap: heapOptions(flags),
      link: (memory) => minimalWasi(memory, [path, ...words], flags.json ? writerTo(STDERR) : undefined),
    });
    const program = (): string => checksumOf(guest, exports, size);
    await measureAndPrint(catalpa, guest.heap, `${path}, size ${size}`, flags, (options) => ({
      ...measure(guest.heap, { ...options, workload: path, program }),
      size,
    }));
  } catch (error) {
    throw error instanceof GuestError ? new InputError(`${name}: ${error.message}`) : error;
  }
}
