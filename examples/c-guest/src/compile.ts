import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join } from "node:path";
import { commands } from "@yowasp/clang";

const HEADER = createRequire(import.meta.url).resolve("@catalpa/wasm/catalpa.h");
const LINK = ["-Wl,--import-memory,--stack-first,-z,stack-size=134217728"];
const NO_LIBRARY = ["-nostdlib", "-Wl,--no-entry"];

/** Compiles and links one file of C or C++, with Clang from npm, and with wasi-libc if it includes that. The result has yet to be prepared. */
export async function compile(
  path: string,
  flags: readonly string[],
  source: string = readFileSync(path, "utf8"),
): Promise<Uint8Array> {
  const name = basename(path);
  const hasLibrary = /^#include <std(io|lib)\.h>/m.test(source);
  const included = [...source.matchAll(/^#include "(?!catalpa)(.+)"/gm)].map(([, file]) => [
    file,
    readFileSync(join(dirname(path), file), "utf8"),
  ]);
  const files = { ...Object.fromEntries(included), [name]: source, "catalpa.h": readFileSync(HEADER, "utf8") };
  const driver = name.endsWith(".c") ? "clang" : "clang++";
  const command = ["-Wall", "-Werror", ...LINK, ...(hasLibrary ? [] : NO_LIBRARY), ...flags, name, "-o", "linked.wasm"];
  const output = await commands[driver](command, files);
  return output?.["linked.wasm"] as Uint8Array;
}
