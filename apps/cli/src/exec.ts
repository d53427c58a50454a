// `catalpa exec`. It runs on the thread that `main.ts` starts for it.

import { InputError, measure } from "@catalpa/bench";
import { readFile } from "@catalpa/bench/internal/node";
import { type MeasureFlags, measureAndPrint } from "@catalpa/commands";
import { checkDistinctFiles } from "@catalpa/commands/internal";
import { checkInteger } from "@catalpa/pages/checks";
import { type Guest, GuestError, loadGuest } from "@catalpa/wasm";
import { catalpa, heapOptions } from "./collector.js";
import { GuestExit, minimalWasi } from "./wasi.js";

function describeTrap({ message, stack = "" }: Error): Error {
  const [, name] = /^ +at (\S+) \(wasm:/m.exec(stack) ?? [];
  const hint = message.includes("out of bounds")
    ? " A missing root, or a pointer among an object's words, can cause that."
    : "";
  return new Error(`The guest has trapped${name ? ` in ${name}` : ""}: ${message}.${hint}`);
}

/** A guest with a `main` and no `run` has the checksum 0. */
function checksumOf(guest: Guest, isCommand: boolean, size: number): string {
  try {
    const checksum = isCommand ? (guest.call("_start"), 0) : guest.call("run", size);
    if (typeof checksum === "bigint" || Number.isInteger(checksum)) return String(checksum);
  } catch (error) {
    if (error instanceof GuestExit && error.status === 0) return "0";
    if (error instanceof RangeError && error.message.includes("call stack"))
      throw new Error("The guest has recursed too deeply for the engine's stack.", { cause: error });
    throw error instanceof WebAssembly.RuntimeError ? describeTrap(error) : error;
  }
  throw new GuestError("The guest's run must return an integer.");
}

export async function exec(path: string, flags: MeasureFlags & { readonly size?: number }): Promise<void> {
  checkDistinctFiles({ module: path, timeline: flags.timeline, report: flags.report });
  const size = checkInteger("size", flags.size ?? 0, 0, 2 ** 31 - 1);
  const bytes = await readFile(path, (read) => read);
  const name = path === "-" ? "standard input" : path;
  try {
    const guest = await loadGuest(bytes, {
      heap: heapOptions(flags),
      link: (memory) => minimalWasi(memory, flags.json === true),
    });
    const exports = WebAssembly.Module.exports(await WebAssembly.compile(bytes as Uint8Array<ArrayBuffer>)).map(
      (one) => one.name,
    );
    const program = (): string => checksumOf(guest, exports.includes("_start") && !exports.includes("run"), size);
    await measureAndPrint(catalpa, guest.heap, `${path}, size ${size}`, flags, (options) => ({
      ...measure(guest.heap, { ...options, workload: path, program }),
      size,
    }));
  } catch (error) {
    throw error instanceof GuestError ? new InputError(`${name}: ${error.message}`) : error;
  }
}
