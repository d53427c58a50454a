import { writeFile } from "node:fs/promises";
import asc from "assemblyscript/asc";

/**
 * Compiles the AssemblyScript file `source` and writes its bytes to the TypeScript module `target`, so that the package
 * carries its kernel inline and loads no file at run time.
 */
export async function inlineKernel(source: string, target: string, moreFlags: readonly string[] = []): Promise<void> {
  let binary: Uint8Array | undefined;
  const flags = ["-O3", "--converge", "--noAssert", "--runtime", "stub", "--importMemory", "--noExportMemory"];
  const { error, stderr } = await asc.main([source, "--outFile", "kernel.wasm", ...flags, ...moreFlags], {
    writeFile(_name: string, contents: Uint8Array | string): void {
      if (typeof contents !== "string") binary = contents;
    },
  });
  if (error || !binary) throw new Error(`${source} does not compile:\n${stderr.toString()}`);
  await writeFile(
    target,
    `// Compiled from ${source} by the build.\nexport const KERNEL: readonly number[] = [${binary.join(",")}];\n`,
  );
}
