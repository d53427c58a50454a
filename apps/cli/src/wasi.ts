// All that `catalpa exec` grants a guest of WASI: standard output and error, clocks and random numbers. It has no files, no
// input, no arguments and no environment.

import { randomFillSync } from "node:crypto";
import { isatty } from "node:tty";
import { asText, writeAll } from "@catalpa/commands/internal";

enum Errno {
  Success = 0,
  BadDescriptor = 8,
  Fault = 21,
  NotSupported = 52,
  NotSeekable = 70,
}

const [STDIN, STDOUT, STDERR] = [0, 1, 2];
const CHARACTER_DEVICE = 2;
const FDSTAT_BYTES = 24;
const VECTOR_BYTES = 8;
const REALTIME = 0;

/** The guest has called `exit`. */
export class GuestExit extends Error {
  constructor(readonly status: number) {
    super(`The guest has exited with status ${status}.`);
  }
}

/** A terminal is shown the guest's control characters, and does not obey them. */
function writerTo(descriptor: number): (bytes: Uint8Array) => void {
  if (!isatty(descriptor)) return (bytes) => writeAll(descriptor, bytes);
  const decoder = new TextDecoder();
  return (bytes) => writeAll(descriptor, decoder.decode(bytes, { stream: true }).replace(/[^\n\t]+/g, asText));
}

/** @param isQuiet Whether standard output is taken, so that the guest's goes to standard error. */
export function minimalWasi(memory: WebAssembly.Memory, isQuiet: boolean): WebAssembly.Imports {
  const view = new DataView(memory.buffer);
  const bytesAt = (address: number, length: number): Uint8Array =>
    new Uint8Array(memory.buffer, address >>> 0, length >>> 0);
  const put = (address: number, value: number): Errno => (view.setUint32(address >>> 0, value, true), Errno.Success);
  const nothing = (count: number, size: number): Errno => put(count, 0) || put(size, 0);
  const writers = new Map([
    [STDOUT, writerTo(isQuiet ? STDERR : STDOUT)],
    [STDERR, writerTo(STDERR)],
  ]);
  const granted: Record<string, (...values: number[]) => Errno> = {
    fd_write(descriptor, vectors, count, written) {
      const write = writers.get(descriptor);
      if (!write) return Errno.BadDescriptor;
      let total = 0;
      for (let at = vectors >>> 0; count-- > 0; at += VECTOR_BYTES) {
        const bytes = bytesAt(view.getUint32(at, true), view.getUint32(at + 4, true)).slice();
        write(bytes);
        total += bytes.length;
      }
      return put(written, total);
    },
    fd_read: (descriptor, _vectors, _count, read) => (descriptor === STDIN ? put(read, 0) : Errno.BadDescriptor),
    fd_fdstat_get(descriptor, stat) {
      if (descriptor >>> 0 > STDERR) return Errno.BadDescriptor;
      // So the C library flushes each line, as it does for a terminal.
      bytesAt(stat, FDSTAT_BYTES).fill(0)[0] = CHARACTER_DEVICE;
      return Errno.Success;
    },
    fd_seek: () => Errno.NotSeekable,
    fd_close: () => Errno.Success,
    fd_prestat_get: () => Errno.BadDescriptor,
    args_sizes_get: nothing,
    environ_sizes_get: nothing,
    args_get: () => Errno.Success,
    environ_get: () => Errno.Success,
    clock_time_get(clock, _precision, time) {
      view.setBigUint64(
        time >>> 0,
        clock === REALTIME ? BigInt(Date.now()) * 1_000_000n : process.hrtime.bigint(),
        true,
      );
      return Errno.Success;
    },
    random_get: (address, length) => (randomFillSync(bytesAt(address, length)), Errno.Success),
    proc_exit(status) {
      throw new GuestExit(status);
    },
  };
  const functionFor =
    (name: string) =>
    (...values: number[]): Errno => {
      try {
        return Object.hasOwn(granted, name) ? granted[name](...values) : Errno.NotSupported;
      } catch (error) {
        if (error instanceof RangeError && !error.message.includes("call stack")) return Errno.Fault;
        throw error;
      }
    };
  return { wasi_snapshot_preview1: new Proxy({}, { has: () => true, get: (_, name) => functionFor(String(name)) }) };
}
