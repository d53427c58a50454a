// The `wasm` engine: a core and all that it uses of the layers below, compiled by AssemblyScript.

import { existsSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import asc from "assemblyscript/asc";
import binaryen from "assemblyscript/binaryen";
import ts from "typescript";
import { Placeholder, placesOf } from "../../packages/alloc/src/placeholders.js";
import { expandPrimitives } from "./primitives.js";
import { PRIMITIVES, parse, pathOf, specifierOf } from "./source.js";

function assemblyScriptOf(path: string): string {
  const statements = parse(path).statements.map((statement) => {
    const specifier = specifierOf(statement);
    const inline = ts.getJSDocTags(statement).some(({ tagName }) => tagName.text === "inline") ? "@inline " : "";
    if (specifier === undefined) return inline + expandPrimitives(statement, "wasm");
    if (PRIMITIVES.test(specifier)) return "";
    const target = relative(dirname(path), pathOf(specifier, path)).replaceAll("\\", "/").replace(/\.ts$/, "");
    return statement.getText().replace(specifier, `./${target}`);
  });
  return statements.join("\n");
}

export async function compileWithNames(entry: string, moreFlags: readonly string[]): Promise<Uint8Array> {
  let binary: Uint8Array | undefined;
  const flags = [
    "-O3",
    "--debug",
    "--noAssert",
    "--runtime",
    "stub",
    "--importMemory",
    "--noExportMemory",
    ...moreFlags,
  ];
  const baseDir = resolve("..");
  const { error, stderr } = await asc.main(
    [relative(baseDir, resolve(entry)), "--baseDir", baseDir, "--outFile", "kernel.wasm", ...flags],
    {
      readFile(name: string): string | null {
        const path = resolve(baseDir, name);
        return name.endsWith(".ts") && existsSync(path) ? assemblyScriptOf(path) : null;
      },
      writeFile(_name: string, contents: Uint8Array | string): void {
        if (typeof contents !== "string") binary = contents;
      },
    },
  );
  if (error || !binary) throw new Error(`${entry} does not compile:\n${stderr.toString()}`);
  return binary;
}

/** A profile then names the collector's functions. */
function withFunctionNames(module: binaryen.Module): Uint8Array {
  binaryen.setDebugInfo(true);
  return module.emitBinary();
}

/** Turns each use of an imported global into a constant, to be filled in for each heap. */
function withPlaceholders(binary: Uint8Array): { code: string; constants: string[] } {
  const constants: string[] = [];
  let text = binaryen
    .readBinary(binary)
    .emitText()
    .replaceAll(/\$\w+\/core\/[\w-]+\/(?=\w)/g, "$");
  let uses = 0;
  for (const [line, name, global] of [...text.matchAll(/\(import "[\w-]+" "(\w+)" \(global (\S+) i32\)\)/g)]) {
    const placeholder = `(i32.const ${Placeholder.First + constants.length})`;
    text = text.replace(line, "").replaceAll(`(global.get ${global})`, () => (uses++, placeholder));
    constants.push(name);
  }
  const module = binaryen.parseText(text);
  const { Atomics, BulkMemory, BulkMemoryOpt, NontrappingFPToInt, SignExt } = binaryen.Features;
  module.setFeatures(Atomics | BulkMemory | BulkMemoryOpt | NontrappingFPToInt | SignExt);
  const code = withFunctionNames(module);
  if (placesOf(code).length !== uses) throw new Error("Other bytes of the kernel look like a placeholder.");
  return { code: Buffer.from(code).toString("base64"), constants };
}

/** The source of `KERNEL`. A package carries its kernel inline, and so loads no file at run time. */
export async function kernelOf(entry: string, moreFlags: readonly string[]): Promise<string> {
  const kernel = JSON.stringify(withPlaceholders(await compileWithNames(entry, moreFlags)));
  return `import type { Kernel } from "@catalpa/alloc/internal";\nexport const KERNEL: Kernel = ${kernel};`;
}
