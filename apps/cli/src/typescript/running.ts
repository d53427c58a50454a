// What `exec` and `compare` share in running a compiled program.

import { setFlagsFromString } from "node:v8";
import type { HeapFlags } from "@catalpa/commands";
import { type Guest, loadGuest } from "@catalpa/wasm";
import { heapOptions } from "../collector.js";
import { GuestExit, type Output, minimalWasi } from "../wasi/index.js";

/** The export by which a compiled program is known. */
export const MARK: string = "compiled_typescript";

/** V8 swaps optimized WebAssembly in only between calls, so a long loop in `main` would never get it. */
export function optimizeAtOnce(): void {
  setFlagsFromString("--no-liftoff");
  // Otherwise the first pause would have the collector compiled in it.
  setFlagsFromString("--no-wasm-lazy-compilation");
}

/** @param words The program's name, and then its arguments. */
export function loadProgram(
  bytes: Uint8Array,
  words: readonly string[],
  flags: HeapFlags,
  output?: Output,
): Promise<Guest> {
  optimizeAtOnce();
  return loadGuest(bytes, { heap: heapOptions(flags), link: (memory) => minimalWasi(memory, words, output) });
}

/** Runs a program to its end, and returns its exit status. */
export function statusOf(start: () => unknown): number {
  try {
    start();
    return 0;
  } catch (error) {
    if (error instanceof GuestExit) return error.status;
    const { name, message } = error as Error;
    if (!/StackOverflow|call stack/.test(`${name} ${message}`)) throw error;
    throw new Error("Stack overflow: the program has recursed too deeply.", { cause: error });
  }
}
