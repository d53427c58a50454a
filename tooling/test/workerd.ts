import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { runProgram } from "./hosts.js";

/** Its package has no program for some systems. */
export function findWorkerd(importer) {
  try {
    return createRequire(importer)("workerd").default;
  } catch {
    process.stderr.write("Skipping the tests on workerd: it is not installed for this system.\n");
    return undefined;
  }
}

/** Runs the `test` handler of a worker, which opens no socket. It may import the folder's modules by their names. */
export function runWorker(workerd, folder, script, modules) {
  writeFileSync(join(folder, "worker.js"), script);
  const entries = [
    '(name = "worker.js", esModule = embed "worker.js")',
    ...modules.map((name) => `(name = "${name}", wasm = embed "${name}")`),
  ];
  const worker = `(modules = [${entries.join(", ")}], compatibilityDate = "2026-01-01")`;
  const config = `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (services = [(name = "main", worker = ${worker})]);`;
  writeFileSync(join(folder, "config.capnp"), config);
  const { status, stdout, stderr } = runProgram(workerd, ["test", "config.capnp"], folder);
  if (status !== 0) throw new Error(stderr + stdout);
  return stdout;
}
