import { readFileSync } from "node:fs";
import type { Prepared } from "@catalpa/cli/harness/serve";

function abort(): never {
  throw new Error("The AssemblyScript program has aborted.");
}

/** `run(size)` of a guest of Catalpa, or of a module that brings its own memory and collector. */
export async function prepareGuest(path: string, size: number): Promise<Prepared> {
  const bytes = readFileSync(path);
  if (path.endsWith("assembly-script.wasm")) {
    const { run } = (await WebAssembly.instantiate(bytes, { env: { abort } })).instance.exports;
    return { program: () => String((run as (size: number) => number)(size)) };
  }
  const guest = await (await import("@catalpa/wasm")).loadGuest(bytes);
  return { heap: guest.heap, program: () => String(guest.call("run", size)) };
}
