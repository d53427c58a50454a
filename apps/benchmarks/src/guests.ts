import { readFileSync } from "node:fs";
import { type Timing, measure } from "@catalpa/bench";
import { measureV8, peakRssBytes } from "@catalpa/bench/node";

function abort(): never {
  throw new Error("The AssemblyScript program has aborted.");
}

/** Calls `run(size)` of a guest of Catalpa, or of a module that brings its own memory and collector. */
export async function runGuest(path: string, size: number): Promise<Timing> {
  const bytes = readFileSync(path);
  if (path.endsWith("assembly-script.wasm")) {
    const run = (await WebAssembly.instantiate(bytes, { env: { abort } })).instance.exports.run as (
      size: number,
    ) => number;
    return measureV8({ workload: path, program: () => String(run(size)) });
  }
  const guest = await (await import("@catalpa/wasm")).loadGuest(bytes);
  return measure(guest.heap, {
    workload: path,
    collector: "catalpa",
    peakRssBytes,
    program: () => String(guest.call("run", size)),
  });
}
