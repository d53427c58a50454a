// A guest on a memory that has its own part alone, so that nothing it does can touch a heap.

import { type MemoryImport, memoryImportOf } from "@catalpa/alloc/internal";
import { MiB, show, showBytes } from "@catalpa/pages/checks";
import { GuestError, Names, WASM_PAGE_BYTES, refuse } from "./abi.js";

const MAX_GUEST_PAGES = (2048 * MiB) / WASM_PAGE_BYTES;
const MAX_PAGES = 65_536;

type Limits = Pick<MemoryImport, "minimum" | "maximum">;

function importsFor(module: WebAssembly.Module, memory: WebAssembly.Memory): WebAssembly.Imports {
  const imports: WebAssembly.Imports = Object.create(null);
  const refuseCall = (): never =>
    refuse(`A start function and ${Names.describe} must call no import. Export such work as ${Names.initialize}.`);
  for (const { module: from, name, kind } of WebAssembly.Module.imports(module))
    (imports[from] ??= Object.create(null))[name] = kind === "memory" ? memory : refuseCall;
  return imports;
}

export async function instantiateAlone(
  module: WebAssembly.Module,
  memory: WebAssembly.Memory,
): Promise<WebAssembly.Exports> {
  try {
    return (await WebAssembly.instantiate(module, importsFor(module, memory))).exports;
  } catch (error) {
    if (error instanceof GuestError) throw error;
    refuse(`The module cannot start within the memory that it declares: ${(error as Error).message}.`);
  }
}

/** The least number above `low` that passes, given that `high` does. */
async function leastPassing(low: number, high: number, passes: (n: number) => Promise<boolean>): Promise<number> {
  while (high - low > 1) {
    const middle = (low + high) >>> 1;
    if (await passes(middle)) high = middle;
    else low = middle;
  }
  return high;
}

/** JavaScript cannot read a compiled module's limits, but linking checks them. So this tries memories of several sizes. */
async function limitsByTrial(module: WebAssembly.Module): Promise<Limits> {
  const takes = (initial: number, maximum: number = initial): Promise<boolean> =>
    WebAssembly.instantiate(module, importsFor(module, new WebAssembly.Memory({ initial, maximum }))).then(
      () => true,
      (error) => !(error instanceof WebAssembly.LinkError),
    );
  let enough = 1;
  while (!(await takes(enough))) {
    if ((enough *= 2) <= MAX_GUEST_PAGES) continue;
    refuse("The module's memory must have at most 2 GiB and no maximum, and be neither shared nor 64-bit.");
  }
  const minimum = await leastPassing(enough >> 1, enough, takes);
  if (await takes(minimum, MAX_PAGES)) return { minimum, maximum: undefined };
  return { minimum, maximum: (await leastPassing(minimum, MAX_PAGES, async (n) => !(await takes(minimum, n)))) - 1 };
}

/** The limits of the module's memory, in pages. It refuses imports that a guest may not have. */
export async function limitsOf(module: WebAssembly.Module, bytes: Uint8Array | undefined): Promise<Limits> {
  const others = WebAssembly.Module.imports(module).filter(({ kind }) => kind !== "function");
  const isMemory = ({ module, name, kind }: WebAssembly.ModuleImportDescriptor): boolean =>
    kind === "memory" && module === Names.memoryModule && name === Names.memory;
  const stray = others.find((one) => !isMemory(one));
  if (stray)
    refuse(
      `The module imports the ${stray.kind} ${show(`${stray.module}.${stray.name}`)}. A guest imports only functions and env.memory.`,
    );
  if (others.length === 0) {
    const isGuest = WebAssembly.Module.exports(module).some(({ name }) => name === Names.describe);
    const start = isGuest ? "The module" : `The module is no Catalpa guest. A guest exports ${Names.describe}, and`;
    refuse(`${start} must import its memory as env.memory. Link it with --import-memory.`);
  }
  if (!bytes) return limitsByTrial(module);
  const limits = memoryImportOf(bytes) as MemoryImport;
  if (!limits.isPlain) refuse("The module's memory is shared or 64-bit, and a guest's must be neither.");
  if (limits.minimum > MAX_GUEST_PAGES)
    refuse(`The module's own memory is over ${showBytes(MAX_GUEST_PAGES * WASM_PAGE_BYTES)}.`);
  return limits;
}
