import { type MemoryImport, memoryImportOf } from "@catalpa/alloc/internal";
import { type Heap, type HeapOptions, type ObjectType, OptionError, type Type, raw } from "@catalpa/gc";
import { GuestHeap } from "@catalpa/gc/internal";
import { readOptions, show } from "@catalpa/pages/checks";
import { preciseRoots } from "@catalpa/roots";
import { GuestError, Names, WASM_PAGE_BYTES } from "./abi.js";
import { Births } from "./births.js";
import { type HostFunction, importedFunction, signatureOf } from "./calls.js";
import { compile, copyOf } from "./compile.js";
import { Guest } from "./guest.js";
import { holdingArguments } from "./held-values.js";
import { type GuestLayout, inspectGuest } from "./inspect.js";
import { TypeRow } from "./layout.js";
import { checkMallocBytes, checkRoom, withMallocRoom } from "./room.js";
import { PreciseGuestRoots } from "./precise-roots.js";
import { errorFor } from "./refusals.js";
import { Services } from "./services.js";
import { type WasmFunction, withSignature } from "./signatures.js";

export interface GuestOptions {
  /** The heap's options. With `roots: "precise"`, the guest's stack and globals too hold only what a reference field may. */
  readonly heap?: Omit<HeapOptions, "baseAddress">;
  /** The records and unions that pass between host and guest, by the guest's names for them. */
  readonly types?: Readonly<Record<string, Type>>;
  /** What the guest imports from the module `host`. */
  readonly imports?: Readonly<Record<string, HostFunction>>;
  /** Gives what it imports from any other module, such as WASI's, as plain WebAssembly imports. */
  readonly link?: (memory: WebAssembly.Memory) => WebAssembly.Imports;
  /** The room into which a prepared guest's `malloc` can grow. It costs memory only where it is used. Default: 256 MiB. */
  readonly mallocBytes?: number;
}

function compileShared(bytes: Uint8Array): Promise<WebAssembly.Module> {
  return compile((memoryImportOf(bytes) as MemoryImport).toShared());
}

function provides(imports: WebAssembly.Imports, from: string, name: string): boolean {
  const known = Object.hasOwn(imports, from) ? imports[from] : {};
  return name in known && known[name] !== (Object.prototype as WebAssembly.ModuleImports)[name];
}

function checkImports(module: WebAssembly.Module, provided: WebAssembly.Imports): void {
  for (const { module: from, name } of WebAssembly.Module.imports(module)) {
    if (provides(provided, from, name)) continue;
    const own = [Names.collectorModule, Names.hostModule].includes(from as "host");
    const hint = own
      ? `It has: ${
          Object.keys(provided[from])
            .map((one) => `${from}.${one}`)
            .join(", ") || "nothing in that module"
        }`
      : "Give it with the option link";
    throw new GuestError(`The module imports ${show(`${from}.${name}`)}, which the host does not provide. ${hint}.`);
  }
}

/** @param canShare Whether the module's bytes are at hand, so that it can be compiled for a shared memory. */
function createGuestHeap(
  layout: GuestLayout,
  options: HeapOptions,
  canShare: boolean,
): [GuestHeap, PreciseGuestRoots | undefined] {
  if (options.baseAddress !== undefined) throw new OptionError("baseAddress", "cannot be chosen for a guest's heap.");
  if (options.backing === "resizable")
    throw new OptionError("backing", 'cannot be "resizable", which cannot host WebAssembly.');
  const { roots } = options;
  const precise = roots === preciseRoots || roots === preciseRoots.name ? new PreciseGuestRoots(layout) : undefined;
  // A shared memory makes V8 collect nothing of its own, and stays attached when the guest grows it by 0 pages.
  const { backing = canShare && typeof SharedArrayBuffer !== "undefined" ? "shared" : "wasm" } = options;
  if (!canShare && backing === "shared")
    throw new OptionError("backing", `cannot be "shared" for a compiled module. Give the module's bytes instead.`);
  const own = { roots: precise ?? roots, backing, baseAddress: layout.bytes };
  // Options may be the getters of a class, which a spread would lose.
  const all = new Proxy({ ...options, ...own }, { get: (all, name) => Reflect.get(name in all ? all : options, name) });
  return [new GuestHeap(all, layout), precise];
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

function hostImports(
  host: GuestHeap,
  imports: Readonly<Record<string, HostFunction>>,
  births?: Births,
): WebAssembly.ModuleImports {
  const { heap } = host;
  const functions = Object.entries(imports).map(([name, one]) => {
    if (typeof one?.body !== "function")
      throw new OptionError("imports", `must be made by hostFunction, and ${show(name)} is ${show(one)}.`);
    const call = holdingArguments(host, importedFunction(heap, name, one));
    const checked: WasmFunction = (...values) => (births?.check(), call(...values));
    return [name, withSignature(births ? checked : call, signatureOf(heap, one.parameters, one.result))];
  });
  return Object.fromEntries(functions);
}

/** Those of the given imports that the module asks for. */
function linkedImports(host: GuestHeap, module: WebAssembly.Module, given: WebAssembly.Imports): WebAssembly.Imports {
  const imports: WebAssembly.Imports = Object.create(null);
  for (const { module: from, name } of WebAssembly.Module.imports(module)) {
    if (!provides(given, from, name)) continue;
    const value = given[from][name];
    (imports[from] ??= Object.create(null))[name] =
      typeof value === "function" ? holdingArguments(host, value as WasmFunction) : value;
  }
  return imports;
}

async function instantiate(module: WebAssembly.Module, imports: WebAssembly.Imports): Promise<WebAssembly.Exports> {
  checkImports(module, imports);
  try {
    return (await WebAssembly.instantiate(module, imports)).exports;
  } catch (error) {
    if (!(error instanceof WebAssembly.LinkError)) throw error;
    throw new GuestError(`The module imports a function with another signature than the host's: ${error.message}.`);
  }
}

async function start(
  host: GuestHeap,
  precise: PreciseGuestRoots | undefined,
  layout: GuestLayout,
  module: WebAssembly.Module,
  options: GuestOptions,
): Promise<Guest> {
  const { heap } = host;
  // The heap is new, so these get the numbers that the guest has compiled in.
  const types = layout.types.map(({ name, refs, words }) => heap.defineType({ name, refs, words }));
  bindTypes(heap, layout, types, options.types ?? {});
  const births = heap.settings.stress > 0 ? new Births(heap, layout) : undefined;
  const services = new Services(host, types, births);
  const memory = heap.memory as WebAssembly.Memory;
  const linked = linkedImports(host, module, options.link?.(memory) ?? {});
  const exports = await instantiate(module, {
    ...linked,
    [Names.memoryModule]: { ...linked[Names.memoryModule], [Names.memory]: memory },
    [Names.collectorModule]: services.imports(layout.canFinalize),
    [Names.hostModule]: { ...linked[Names.hostModule], ...hostImports(host, options.imports ?? {}, births) },
  });

  const { words } = heap;
  layout.types.forEach(({ address }, i) => {
    words[address / 4 + TypeRow.Cursor] = types[i].cursor * 4;
    words[address / 4 + TypeRow.SlotBytes] = types[i].slotBytes;
  });
  if (layout.canGrow) (exports[Names.maxPages] as WebAssembly.Global).value = layout.bytes / WASM_PAGE_BYTES;
  if (layout.canFinalize) services.finalize = exports[Names.finalize] as WasmFunction;
  const pointer = exports[Names.stackPointer] as WebAssembly.Global;
  host.attach(pointer, (failure, detail) => errorFor(layout, failure, detail));
  if (precise) precise.instance = { words, pointer };
  const guest = new Guest(heap, exports, { host, layout, services, births });
  if (Names.initialize in exports) guest.call(Names.initialize);
  return guest;
}

/** Loads a module that is already compiled, as a host that forbids compiling must. Throws a `GuestError` that names what does not fit. */
export function loadGuest(module: WebAssembly.Module, options?: GuestOptions): Promise<Guest>;
/** Makes a heap for a module, and instantiates the module on it. Throws a `GuestError` that names what does not fit. */
// eslint-disable-next-line @typescript-eslint/unified-signatures -- every value is a `WebAssembly.Module` to the type checker
export function loadGuest(module: Uint8Array | ArrayBuffer, options?: GuestOptions): Promise<Guest>;
export async function loadGuest(
  module: Uint8Array | ArrayBuffer | WebAssembly.Module,
  options: GuestOptions = {},
): Promise<Guest> {
  const given = readOptions(options, ["heap", "types", "imports", "link", "mallocBytes"]);
  const mallocBytes = checkMallocBytes(given.mallocBytes);
  if (given.link !== undefined && typeof given.link !== "function")
    throw new OptionError("link", `must be a function of the memory, but is ${show(given.link)}.`);
  if (typeof WebAssembly === "undefined") throw new GuestError("There is no WebAssembly here, so no guest can run.");
  const bytes = module instanceof WebAssembly.Module ? undefined : copyOf(module);
  const compiled = bytes ? await compile(bytes) : module;
  const layout = withMallocRoom(await inspectGuest(compiled, bytes), mallocBytes);

  const [host, precise] = createGuestHeap(layout, given.heap ?? {}, bytes !== undefined);
  const { heap } = host;
  try {
    checkRoom(heap.words.byteLength, layout);
    const isShared = bytes && heap.settings.backing === "shared";
    return await start(host, precise, layout, isShared ? await compileShared(bytes) : compiled, given);
  } catch (error) {
    heap.dispose();
    throw error;
  }
}
