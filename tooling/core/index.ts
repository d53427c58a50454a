// Builds the two engines from the `core` folder of the package in which it runs.

import { writeFile } from "node:fs/promises";
import { closureOf } from "./closure.js";

const ENTRY = "core/index.ts";

export function generate(name: string, source: string): Promise<void> {
  // The type checker reads the core itself.
  return writeFile(`src/${name}.generated.ts`, `// @ts-nocheck\n// Written by the build.\n${source}\n`);
}

export function buildClosure(): Promise<void> {
  return generate("core", closureOf(ENTRY));
}

export async function buildKernel(name: string = "kernel", entry: string = ENTRY, flags: string[] = []): Promise<void> {
  // AssemblyScript takes a second to load, so only the packages that build a kernel load it.
  const { kernelOf } = await import("./kernel.js");
  await generate(name, await kernelOf(entry, flags));
}
