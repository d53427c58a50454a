import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename } from "node:path";
import { commands } from "@yowasp/clang";

const HEADER = createRequire(import.meta.url).resolve("@catalpa/wasm/catalpa.h");
const LINK = ["-nostdlib", "-Wl,--no-entry,--import-memory,--stack-first,-z,stack-size=1048576"];

/** Compiles and links one file of C or C++, with Clang from npm. The result has yet to be prepared. */
export async function compile(path: string, flags: readonly string[]): Promise<Uint8Array> {
  const name = basename(path);
  const files = { [name]: readFileSync(path, "utf8"), "catalpa.h": readFileSync(HEADER, "utf8") };
  const driver = name.endsWith(".c") ? "clang" : "clang++";
  const command = ["-Wall", "-Werror", ...flags, ...LINK, name, "-o", "linked.wasm"];
  const output = await commands[driver](command, files);
  return output?.["linked.wasm"] as Uint8Array;
}
