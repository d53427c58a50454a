import { OptionError } from "@catalpa/pages";
import { readOptions, show } from "@catalpa/pages/checks";
import { type LinkOptions, linkGuest } from "@catalpa/wasm/link";
import { declarationsFor, moduleFor } from "./bindings/index.js";
import { compileToGuest } from "./passes.js";

export { CompileError, type Refusal } from "./refusals.js";

export interface CompileOptions {
  /**
   * `"guest"` is a program for `catalpa exec` or `loadGuest`. `"standalone"` is a WASI command with the collector in it. `"library"` has
   * the collector too, and comes with a module that calls it. Default: a library if the entry exports a value, and else a guest.
   */
  readonly target?: "guest" | "standalone" | "library";
  /** For a result that has the collector in it. */
  readonly heap?: LinkOptions["heap"];
  /** Where a library's WebAssembly will be written, with its other files beside it. Default: the entry's path, ending in `.wasm`. */
  readonly output?: string;
}

export interface Compiled {
  readonly target: "guest" | "standalone" | "library";
  readonly wasm: Uint8Array<ArrayBuffer>;
  /** For a library, the texts of its `.mjs` and its `.d.mts`. */
  readonly module?: string;
  readonly declarations?: string;
}

const TARGETS: readonly unknown[] = [undefined, "guest", "standalone", "library"];

/** Compiles a TypeScript file and all that it imports. It writes no file. Throws a `CompileError` with everything that it refuses. */
export async function compile(entry: string, options: CompileOptions = {}): Promise<Compiled> {
  if (typeof entry !== "string") throw new TypeError(`compile needs the path of a file, but got ${show(entry)}.`);
  const {
    target,
    heap,
    output = entry.replace(/(\.\w+)?$/, ".wasm"),
  } = readOptions(options, ["target", "heap", "output"]);
  if (!TARGETS.includes(target))
    throw new TypeError(`target must be "guest", "standalone" or "library", but is ${show(target)}.`);
  if (typeof output !== "string") throw new TypeError(`output must be a path, but is ${show(output)}.`);
  const { guest, exports } = compileToGuest(entry, target === undefined || target === "library");
  if (exports)
    return {
      target: "library",
      wasm: await linkGuest(guest, { heap }),
      module: moduleFor(exports, output),
      declarations: declarationsFor(exports, entry, output),
    };
  if (target === "library") throw new TypeError(`${entry} exports no function and no constant, so it is no library.`);
  if (target === "standalone") return { target, wasm: await linkGuest(guest, { heap }) };
  const [given] = Object.entries(heap ?? {}).find(([, value]) => value !== undefined) ?? [];
  if (given)
    throw new OptionError(
      given,
      "needs a standalone program or a library, since a guest gets its heap when it is run.",
    );
  return { target: "guest", wasm: guest as Uint8Array<ArrayBuffer> };
}
