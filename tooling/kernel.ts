import { writeFile } from "node:fs/promises";
import asc from "assemblyscript/asc";
import binaryen from "assemblyscript/binaryen";

const I32_CONST = 0x41;
/** Stands in for the first constant. Like any value that may take its place, it has five bytes. */
const PLACEHOLDER = 0x7a5b_6c00;

async function compile(source: string, moreFlags: readonly string[]): Promise<Uint8Array> {
  let binary: Uint8Array | undefined;
  const flags = ["-O3", "--converge", "--noAssert", "--runtime", "stub", "--importMemory", "--noExportMemory"];
  const { error, stderr } = await asc.main([source, "--outFile", "kernel.wasm", ...flags, ...moreFlags], {
    writeFile(_name: string, contents: Uint8Array | string): void {
      if (typeof contents !== "string") binary = contents;
    },
  });
  if (error || !binary) throw new Error(`${source} does not compile:\n${stderr.toString()}`);
  return binary;
}

/** The offsets of the value in each `i32.const` of it. */
function offsetsOf(code: Uint8Array, value: number): number[] {
  const digits = [0, 1, 2, 3, 4].map((i) => ((value >>> (7 * i)) & 0x7f) | (i < 4 ? 0x80 : 0));
  return [...code.keys()].filter((at) => code[at - 1] === I32_CONST && digits.every((d, i) => code[at + i] === d));
}

/** Turns each use of an imported global into a constant, to be filled in for each heap. */
function withPlaceholders(binary: Uint8Array): { code: number[]; constants: Record<string, number[]> } {
  const names: string[] = [];
  let text = binaryen.readBinary(binary).emitText();
  for (const [line, name, global] of [...text.matchAll(/\(import "[\w-]+" "(\w+)" \(global (\S+) i32\)\)/g)]) {
    text = text.replace(line, "").replaceAll(`(global.get ${global})`, `(i32.const ${PLACEHOLDER + names.length})`);
    names.push(name);
  }
  const module = binaryen.parseText(text);
  module.setFeatures(binaryen.Features.Atomics | binaryen.Features.SignExt);
  const code = module.emitBinary();
  const constants = Object.fromEntries(names.map((name, i) => [name, offsetsOf(code, PLACEHOLDER + i)]));
  return { code: [...code], constants };
}

/**
 * Compiles the AssemblyScript file `source` and writes it to the TypeScript module `target`, so that the package carries
 * its kernel inline and loads no file at run time.
 */
export async function inlineKernel(source: string, target: string, moreFlags: readonly string[] = []): Promise<void> {
  const kernel = JSON.stringify(withPlaceholders(await compile(source, moreFlags)));
  const type = 'import type { Kernel } from "@catalpa/alloc/internal";';
  await writeFile(
    target,
    `// Compiled from ${source} by the build.\n${type}\nexport const KERNEL: Kernel = ${kernel};\n`,
  );
}
