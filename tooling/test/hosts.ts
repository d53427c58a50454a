// Real hosts for a standalone module. One that is not installed is skipped, with a word.

import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

const RUN_IN_NODE = `const wasi = new (await import("node:wasi")).WASI({ version: "preview1", args: process.argv.slice(1) });
  const { instance } = await WebAssembly.instantiate(fs.readFileSync(process.argv[1]), wasi.getImportObject());
  process.exitCode = wasi.start(instance);`;

export const WASMER =
  process.env.WASMER ||
  process.env.PATH.split(delimiter)
    .map((folder) => join(folder, "wasmer"))
    .find(existsSync);
if (!WASMER) process.stderr.write("Skipping the tests on Wasmer: there is none on the PATH or in WASMER.\n");

export function runProgram(program, words, cwd = undefined) {
  // Wasmer keeps what it has compiled.
  const env = { ...process.env, WASMER_DIR: cwd, WASMER_CACHE_DIR: cwd };
  const { status, stdout, stderr } = spawnSync(program, words, { encoding: "utf8", cwd, env, timeout: 100_000 });
  return { status, stdout, stderr };
}

/** Each runs a WASI command in a folder, with some arguments. */
export const WASI_HOSTS: any[] = [
  [
    "Node's WASI",
    (cwd, file, ...words) =>
      runProgram(process.execPath, ["--no-warnings", "-e", `(async () => { ${RUN_IN_NODE} })()`, file, ...words], cwd),
  ],
  ...(WASMER
    ? [["Wasmer", (cwd, file, ...words) => runProgram(WASMER, ["run", `./${file}`, "--", ...words], cwd)]]
    : []),
];
