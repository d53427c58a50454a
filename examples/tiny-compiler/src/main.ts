// Compiles each file that is named to dist/<name>.wasm.

import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { compile } from "./compile.js";

mkdirSync("dist", { recursive: true });
for (const path of process.argv.slice(2)) {
  try {
    writeFileSync(`dist/${basename(path, ".tiny")}.wasm`, compile(readFileSync(path, "utf8")));
  } catch (error) {
    console.error(`${path}: ${(error as Error).message}`);
    process.exitCode = 1;
  }
}
