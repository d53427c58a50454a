// `catalpa exec` of a compiled program. Standard output is the program's alone, and its exit status is the command's.

import { InputError, measure } from "@catalpa/bench";
import { formatBytes } from "@catalpa/bench/internal";
import type { MeasureFlags } from "@catalpa/commands";
import { CommandError, Exit, measureAndDescribe, writeAll } from "@catalpa/commands/internal";
import { countOf } from "@catalpa/pages/internal";
import { catalpa } from "../collector.js";
import { minimalWasi } from "../wasi/index.js";
import { loadProgram, optimizeAtOnce, statusOf } from "./running.js";

const STDERR = 2;

async function execHosted(bytes: Uint8Array, words: readonly string[], flags: MeasureFlags): Promise<number> {
  const guest = await loadProgram(bytes, words, flags);
  let status = 0;
  const program = (): string => String((status = statusOf(() => guest.call("_start"))));
  const summary = await measureAndDescribe(catalpa, guest.heap, words[0], flags, (options) =>
    measure(guest.heap, { ...options, workload: words[0], program }),
  );
  if (status === 0 || flags.json) writeAll(STDERR, `${summary}\n`);
  return status;
}

/** It has no clock, so its summary has no pauses. */
async function execStandalone(bytes: Uint8Array, words: readonly string[], flags: MeasureFlags): Promise<number> {
  if (Object.keys(flags).length > 0)
    throw new CommandError(
      `${words[0]} has its collector in it, and takes no flags. Give them to catalpa compile.`,
      Exit.Usage,
    );
  optimizeAtOnce();
  const memory = {
    get buffer(): ArrayBuffer {
      return (exports.memory as unknown as WebAssembly.Memory).buffer;
    },
  };
  const { instance } = await WebAssembly.instantiate(
    bytes as Uint8Array<ArrayBuffer>,
    minimalWasi(memory as WebAssembly.Memory, words),
  );
  const exports = instance.exports as Record<string, () => number>;
  try {
    const status = statusOf(exports._start);
    const allocated = formatBytes(exports.catalpa_allocated_bytes());
    if (status === 0)
      writeAll(STDERR, `${countOf(exports.catalpa_collections(), "collection")}, ${allocated} allocated\n`);
    return status;
  } catch (error) {
    // It has said why.
    if (error instanceof WebAssembly.RuntimeError && exports.catalpa_error() !== 0) return Exit.Failure;
    throw error;
  }
}

/** @param words The program's path, and then its arguments. */
export async function execProgram(
  bytes: Uint8Array,
  exports: ReadonlySet<string>,
  words: readonly string[],
  flags: MeasureFlags & { readonly size?: number },
): Promise<void> {
  if (!exports.has("_start")) throw new InputError(`${words[0]} is a library. Import the module that lies beside it.`);
  if (flags.size !== undefined)
    throw new CommandError("--size is for a guest. Give a program its arguments after --.", Exit.Usage);
  process.exitCode = await (exports.has("catalpa_error") ? execStandalone : execHosted)(bytes, words, flags);
}
