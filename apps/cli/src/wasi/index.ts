// All that `catalpa exec` grants a guest of WASI preview 1: its arguments, standard output and error, clocks and random numbers. It
// has no files, no input and no environment. Every call is answered, as the specification has it for such a process.

import { randomFillSync } from "node:crypto";
import { clockCalls } from "./clocks.js";
import { type Calls, Errno, GuestMemory } from "./memory.js";
import { type Output, Streams } from "./streams.js";

export { type Output, writerTo } from "./streams.js";

/** The guest has called `exit`. */
export class GuestExit extends Error {
  constructor(readonly status: number) {
    super(`The guest has exited with status ${status}.`);
  }
}

/** The two calls that give a list of strings: `name_sizes_get` and `name_get`. */
function listCalls(memory: GuestMemory, name: string, list: readonly string[]): Calls {
  const strings = list.map((one) => Buffer.from(`${one}\0`));
  return {
    [`${name}_sizes_get`]: (count: number, size: number) =>
      memory.put(count, strings.length) || memory.put(size, Buffer.concat(strings).length),
    [`${name}_get`](addresses: number, at: number) {
      strings.forEach((bytes, i) => {
        memory.put(addresses + 4 * i, at);
        memory.bytesAt(at, bytes.length).set(bytes);
        at += bytes.length;
      });
      return Errno.Success;
    },
  };
}

/**
 * @param words The program's name, and then its arguments.
 * @param output Takes what the guest writes to standard output, in place of that.
 */
export function minimalWasi(
  wasmMemory: WebAssembly.Memory,
  words: readonly string[],
  output?: Output,
): WebAssembly.Imports {
  const [memory, streams] = [new GuestMemory(wasmMemory), new Streams(output)];
  const granted: Calls = {
    ...streams.callsOn(memory),
    ...clockCalls(memory, streams),
    ...listCalls(memory, "args", words),
    ...listCalls(memory, "environ", []),
    random_get: (address: number, length: number) => (randomFillSync(memory.bytesAt(address, length)), Errno.Success),
    sched_yield: () => Errno.Success,
    proc_raise: () => Errno.NotSupported,
    proc_exit(status: number) {
      throw new GuestExit(status);
    },
  };
  const functionFor =
    (name: string) =>
    (...values: never[]): Errno => {
      try {
        return Object.hasOwn(granted, name) ? granted[name](...values) : Errno.NoSuchCall;
      } catch (error) {
        if (error instanceof RangeError && !error.message.includes("call stack")) return Errno.Fault;
        throw error;
      }
    };
  return { wasi_snapshot_preview1: new Proxy({}, { has: () => true, get: (_, name) => functionFor(String(name)) }) };
}
