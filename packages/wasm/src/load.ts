import { type MemoryImport, memoryImportOf } from "@catalpa/alloc/internal";
import { type Heap, type HeapOptions, type ObjectType, OptionError, type Type, createHeap, raw } from "@catalpa/gc";
import { GiB, kindOf, readOptions, show, showBytes } from "@catalpa/pages/internal";
import { conservativeRoots, preciseRoots } from "@catalpa/roots";
import { GuestError, Names, TypeRow } from "./abi.js";
import { type HostFunction, importedFunction, signatureOf } from "./calls.js";
import { GuestRoots } from "./guest-roots.js";
import { Guest } from "./guest.js";
import { type GuestLayout, inspectGuest } from "./inspect.js";
import { type WasmFunction, withSignature } from "./signatures.js";

export interface GuestOptions {
  /** The heap's options. With `roots: "precise"`, the guest's stack and globals too hold only references and null. */
  readonly heap?: Omit<HeapOptions, "baseAddress">;
  /** The records and unions that pass between host and guest, by the guest's names for them. */
  readonly types?: Readonly<Record<string, Type>>;
  /** What the guest imports from the module `host`. */
  readonly imports?: Readonly<Record<string, HostFunction>>;
}

async function compile(bytes: Uint8Array<ArrayBuffer>): Promise<WebAssembly.Module> {
  try {
    return await WebAssembly.compile(bytes);
  } catch (error) {
    throw new GuestError(`It is no WebAssembly module that can run here: ${(error as Error).message}.`);
  }
}

function compileShared(bytes: Uint8Array): Promise<WebAssembly.Module> {
  return compile((memoryImportOf(bytes) as MemoryImport).toShared());
}

function checkImports(module: WebAssembly.Module, provided: object): void {
  for (const { module: from, name, kind } of WebAssembly.Module.imports(module)) {
    const isRefill = from === Names.collectorModule && name === Names.refill;
    if (kind === "memory" || isRefill || (from === Names.hostModule && Object.hasOwn(provided, name))) continue;
    const known = ["catalpa.refill", ...Object.keys(provided).map((one) => `${Names.hostModule}.${one}`)];
    throw new GuestError(
      `The module imports ${show(`${from}.${name}`)}, which the host does not provide. It has: ${known.join(", ")}.`,
    );
  }
}

function createGuestHeap(layout: GuestLayout, options: HeapOptions): [Heap, GuestRoots] {
  if (options.baseAddress !== undefined) throw new OptionError("baseAddress", "cannot be chosen for a guest's heap.");
  if (options.backing === "resizable")
    throw new OptionError("backing", 'cannot be "resizable", which cannot host WebAssembly.');
  const { roots = "conservative" } = options;
  const host = typeof roots === "string" ? [conservativeRoots, preciseRoots].find(({ name }) => name === roots) : roots;
  const guestRoots = typeof host?.scan === "function" ? new GuestRoots(host, layout, host === preciseRoots) : undefined;
  // A shared memory makes V8 collect nothing of its own, and stays attached when the guest grows it by 0 pages.
  const { backing = typeof SharedArrayBuffer === "undefined" ? "wasm" : "shared" } = options;
  const own = { roots: guestRoots ?? roots, backing, baseAddress: layout.bytes };
  // Options may be the getters of a class, which a spread would lose.
  const heap = createHeap(
    new Proxy({ ...options, ...own }, { get: (all, name) => Reflect.get(name in all ? all : options, name) }),
  );
  const memoryBytes = heap.words.byteLength;
  if (memoryBytes > layout.maximumBytes) {
    const limit = `The module limits its memory to ${showBytes(layout.maximumBytes)}, and needs ${showBytes(memoryBytes)} with its heap.`;
    throw new GuestError(`${limit} Link it with no maximum.`);
  }
  // A frame that overflows the stack wraps to just below 4 GiB, where it must find no memory.
  if (memoryBytes > 4 * GiB - layout.stackTop) {
    throw new OptionError(
      "maxHeapBytes",
      `must leave room below 4 GiB for the guest's memory, the tables and a gap. Try 4000 MiB less the guest's ${showBytes(layout.bytes)}.`,
    );
  }
  return [heap, guestRoots as GuestRoots];
}

function bindTypes(
  heap: Heap,
  layout: GuestLayout,
  defined: readonly ObjectType[],
  types: Readonly<Record<string, Type>>,
): void {
  for (const [name, type] of Object.entries(types)) {
    const variants = layout.types.flatMap(({ family, variant = "" }, i) =>
      family === name ? [[variant, defined[i]] as const] : [],
    );
    if (variants.length === 0) throw new GuestError(`The guest has no type called ${show(name)}.`);
    try {
      raw.converter(heap, type).adopt(new Map(variants));
    } catch (error) {
      throw new GuestError(`The guest's ${show(name)} does not match the host's: ${(error as Error).message}`);
    }
  }
}

async function instantiate(
  heap: Heap,
  module: WebAssembly.Module,
  refill: (number: number) => void,
  imports: Readonly<Record<string, HostFunction>>,
): Promise<WebAssembly.Exports> {
  const host = Object.entries(imports).map(([name, one]) => {
    if (typeof one?.body !== "function")
      throw new OptionError("imports", `must be made by hostFunction, and ${show(name)} is ${show(one)}.`);
    return [name, withSignature(importedFunction(heap, name, one), signatureOf(heap, one.parameters, one.result))];
  });
  try {
    const { exports } = await WebAssembly.instantiate(module, {
      [Names.memoryModule]: { [Names.memory]: heap.memory as WebAssembly.Memory },
      [Names.collectorModule]: {
        [Names.refill]: withSignature(refill as WasmFunction, { parameters: ["i32"], results: [] }) as WasmFunction,
      },
      [Names.hostModule]: Object.fromEntries(host),
    });
    return exports;
  } catch (error) {
    if (!(error instanceof WebAssembly.LinkError)) throw error;
    throw new GuestError(`The module imports a function with another signature than the host's: ${error.message}.`);
  }
}

/** Makes a heap for a module, and instantiates the module on it. Throws a `GuestError` that names what does not fit. */
export async function loadGuest(module: Uint8Array | ArrayBuffer, options: GuestOptions = {}): Promise<Guest> {
  const { heap: heapOptions = {}, types = {}, imports = {} } = readOptions(options, ["heap", "types", "imports"]);
  if (typeof WebAssembly === "undefined") throw new GuestError("There is no WebAssembly here, so no guest can run.");
  if (!["Uint8Array", "ArrayBuffer"].includes(kindOf(module)))
    throw new TypeError(`Expected a module's bytes, but got ${show(module)}.`);
  const bytes = new Uint8Array(ArrayBuffer.isView(module) ? module : module.slice(0));
  const compiled = await compile(bytes);
  const layout = await inspectGuest(compiled, bytes);
  checkImports(compiled, imports);

  const [heap, roots] = createGuestHeap(layout, heapOptions);
  // The heap is new, so these get the numbers that the guest has compiled in.
  const defined = layout.types.map(({ name, refs, words }) => heap.defineType({ name, refs, words }));
  bindTypes(heap, layout, defined, types);
  const refill = (number: number): void => {
    if (defined[number - 1] === undefined)
      throw new GuestError(`The guest asked for type ${number}, and its types are 1 to ${defined.length}.`);
    heap.refill(defined[number - 1]);
  };
  const exports = await instantiate(
    heap,
    heap.settings.backing === "shared" ? await compileShared(bytes) : compiled,
    refill,
    imports,
  );

  const { words } = heap;
  layout.types.forEach(({ address }, i) => {
    words[address / 4 + TypeRow.Cursor] = defined[i].cursor * 4;
    words[address / 4 + TypeRow.SlotBytes] = defined[i].slotBytes;
  });
  roots.attach(words, exports[Names.stackPointer] as WebAssembly.Global);
  const guest = new Guest(heap, exports, roots, defined);
  if (Names.initialize in exports) guest.call(Names.initialize);
  return guest;
}
