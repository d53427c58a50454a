import { OptionError } from "@catalpa/pages";
import { checkChoice } from "@catalpa/pages/checks";
import { checkArgument } from "@catalpa/pages/internal";
import { type MemoryImport, memoryImportOf } from "./memory-import.js";
import { Placeholder, placesOf, writeConstant } from "./placeholders.js";
import type { Space } from "./space.js";

/** Which build of the collector's one source runs: WebAssembly, or JavaScript. */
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
  checkArgument("A layer", "a Space", space, "nursery");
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

/** A core as a WebAssembly module, in base 64, and the names of the constants for which it has placeholders. */
export interface Kernel {
  readonly code: string;
  readonly constants: readonly string[];
}

/**
 * A kernel's code for one space. Each constant comes from the first of `parts` that has it, or else from the space. As imports
 * they would each take a register or a load, and V8 would keep the loops' variables on the stack.
 */
export function kernelFor(space: Space, kernel: Kernel, ...parts: readonly object[]): Uint8Array<ArrayBuffer> {
  const all = [...parts, space.core, space.pages.core] as Readonly<Record<string, number>>[];
  const values = kernel.constants.map((name) => all.find((part) => name in part)?.[name] as number);
  const text = atob(kernel.code);
  const code = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) code[i] = text.charCodeAt(i);
  for (const at of placesOf(code)) writeConstant(code, at, values[code[at] & Placeholder.NumberMask]);
  return code;
}

/** Instantiates a kernel over the space's memory. `imports` has what its core declares, and `lower` the constants of other layers. */
export function instantiateKernel<Core>(
  space: Space,
  kernel: Kernel,
  imports: object,
  ...lower: readonly object[]
): Core {
  const { memory } = space.pages;
  const plain = kernelFor(space, kernel, imports, ...lower);
  const code = memory.isShared ? (memoryImportOf(plain) as MemoryImport).toShared() : plain;
  const all = { env: { memory: memory.wasm }, imports } as WebAssembly.Imports;
  return new WebAssembly.Instance(new WebAssembly.Module(code), all).exports as Core;
}
