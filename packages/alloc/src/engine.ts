import { OptionError } from "@catalpa/pages";
import { checkChoice } from "@catalpa/pages/checks";
import { type MemoryImport, memoryImportOf } from "./memory-import.js";
import type { Space } from "./space.js";

/** Which of its two forms a hot loop runs in: the WebAssembly kernel, or the TypeScript that defines it. */
export type Engine = "wasm" | "ts";

/** A content security policy can forbid compiling, even the empty module. */
function mayCompile(): boolean {
  try {
    new WebAssembly.Module(Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0));
    return true;
  } catch {
    return false;
  }
}

/** Checks `engine`. The default is the kernel wherever one may be compiled and the space's memory can host it. */
export function chooseEngine(space: Space, engine: Engine | undefined): Engine {
  const canHost = space.pages.memory.wasm !== undefined;
  if (engine === undefined) return canHost && mayCompile() ? "wasm" : "ts";
  if (checkChoice("engine", engine, ["wasm", "ts"]) === "wasm" && !canHost) {
    throw new OptionError(
      "engine",
      'must be "ts" when backing is "resizable", as it is where there is no WebAssembly memory to be had.',
    );
  }
  if (engine === "wasm" && !mayCompile())
    throw new OptionError("engine", 'must be "ts" here, where WebAssembly may not be compiled.');
  return engine;
}

/** A WebAssembly module, and where in its bytes the value of each constant goes. */
export interface Kernel {
  readonly code: readonly number[];
  readonly constants: Readonly<Record<string, readonly number[]>>;
}

/** Writes a 32-bit integer as five bytes of signed LEB128. */
function writeConstant(code: Uint8Array, at: number, value: number): void {
  for (let i = 0; i < 5; i++) code[at + i] = ((value >> (7 * i)) & 0x7f) | (i < 4 ? 0x80 : 0);
}

/**
 * A kernel's code for one space, with the constants of `kernel/space.ts` and the kernel's `own` written in. As imports
 * they would each take a register or a load, and V8 would keep the loops' variables on the stack.
 */
export function kernelFor(
  space: Space,
  kernel: Kernel,
  own: Readonly<Record<string, number>>,
): Uint8Array<ArrayBuffer> {
  const { table } = space.pages;
  const values: Record<string, number> = {
    typeEntries: space.types.entries << 2,
    cursors: space.cursors << 2,
    descriptorOrigin: table.descriptorOrigin << 2,
    bitmapOrigin: table.bitmapOrigin << 2,
    unsettled: space.accounts.unsettled << 2,
    freeSpill: space.counts.freeEntry << 2,
    halfHeapStart: table.startOf(table.firstPage) >>> 1,
    pageShift: table.pageShift,
    bitmapShift: table.bitmapShift,
    ...own,
  };
  const code = Uint8Array.from(kernel.code);
  for (const [name, offsets] of Object.entries(kernel.constants)) {
    for (const at of offsets) writeConstant(code, at, values[name]);
  }
  return code;
}

/** Instantiates a kernel over the space's memory. */
export function instantiateKernel(
  space: Space,
  kernel: Kernel,
  own: Readonly<Record<string, number>>,
): WebAssembly.Exports {
  const { memory } = space.pages;
  const plain = kernelFor(space, kernel, own);
  const code = memory.isShared ? (memoryImportOf(plain) as MemoryImport).toShared() : plain;
  return new WebAssembly.Instance(new WebAssembly.Module(code), { env: { memory: memory.wasm as WebAssembly.Memory } })
    .exports;
}
