// `catalpa compile`

import { existsSync, readFileSync } from "node:fs";
import { InputError } from "@catalpa/bench";
import { OutputFile } from "@catalpa/bench/internal/node";
import { checkDistinctFiles } from "@catalpa/commands/internal";
import { type LinkFlags, linkOptions } from "../link-flags.js";
import { compileSource, isSource } from "./compiler.js";

/** A file that the user has not named is replaced only if an earlier run has written it, and so starts with the same line. */
function checkReplaceable(path: string, text: string): void {
  if (!existsSync(path) || readFileSync(path, "utf8").startsWith(text.slice(0, text.indexOf("\n")))) return;
  throw new InputError(`${path} is there already, and is not the compiler's own. Move it, or choose another output.`);
}

/** Writes its files only if all has gone well. */
export async function compile(
  entry: string,
  output: string,
  flags: LinkFlags & { readonly standalone?: boolean },
): Promise<void> {
  checkDistinctFiles({ source: entry, output });
  if (isSource(output)) throw new InputError(`${output} would hold WebAssembly. Give it a name that ends in .wasm.`);
  using wasmFile = new OutputFile(output);
  const target = flags.standalone ? "standalone" : undefined;
  const { wasm, module, declarations } = await compileSource(entry, { target, heap: linkOptions(flags).heap, output });
  const stem = output.replace(/\.wasm$/, "");
  const texts =
    module && declarations
      ? [
          [`${stem}.mjs`, module],
          [`${stem}.d.mts`, declarations],
        ]
      : [];
  for (const [path, text] of texts) checkReplaceable(path, text);
  for (const [path, text] of texts) {
    using file = new OutputFile(path);
    file.write(text);
    file.commit();
  }
  wasmFile.write(wasm);
  wasmFile.commit();
}
