import { OptionError } from "@catalpa/pages";
import { checkChoice } from "@catalpa/pages/internal";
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
    throw new OptionError("engine", 'must be "ts" when backing is "resizable", which cannot host WebAssembly.');
  }
  return engine;
}

/** The imports that `kernel/space.ts` declares. A kernel flips the bits of slots in the bitmaps at `bitmapOrigin`. */
export function kernelImports(space: Space, bitmapOrigin: number): WebAssembly.Imports {
  const { table, memory } = space.pages;
  return {
    env: { memory: memory.wasm as WebAssembly.Memory },
    space: {
      typeEntries: space.types.entries << 2,
      cursors: space.cursors << 2,
      descriptorOrigin: table.descriptorOrigin << 2,
      bitmapOrigin: bitmapOrigin << 2,
      unsettled: space.accounts.unsettled << 2,
      freeSpill: space.counts.freeEntry << 2,
      pageShift: table.pageShift,
      bitmapShift: table.bitmapShift,
    },
  };
}

/** Instantiates a kernel over the space's memory. */
export function instantiateKernel(space: Space, code: readonly number[]): WebAssembly.Exports {
  const plain = Uint8Array.from(code);
  const bytes = space.pages.memory.isShared ? (memoryImportOf(plain) as MemoryImport).toShared() : plain;
  return new WebAssembly.Instance(new WebAssembly.Module(bytes), kernelImports(space, space.pages.table.bitmapOrigin))
    .exports;
}
