import { type TypeLayout, checkLayout } from "@catalpa/alloc";
import { show, showBytes } from "@catalpa/pages/checks";
import { ABI_VERSION, CURSOR_TABLE_BYTES, Descriptor, GuestError, Names, WASM_PAGE_BYTES, refuse } from "./abi.js";
import { instantiateAlone, limitsOf } from "./alone.js";
import { TypeRow } from "./layout.js";

const MAX_NAME_BYTES = 1024;

export type Range = readonly [start: number, end: number];

export interface GuestType extends TypeLayout {
  /** The record's or the union's name. `name` has the variant's too. */
  readonly family: string;
  readonly variant: string | undefined;
  /** The address of its entry in the table. */
  readonly address: number;
}

/**
 * A guest's part of the memory. The stack comes first, so that it overflows into a trap and not into data.
 *
 * ```
 *  0                stackTop                          bytes
 *  ┌────────────────┬─────────────────────────────────┬────────────
 *  │       ← stack  │ data, with globals and tables   │ the heap …
 *  └────────────────┴─────────────────────────────────┴────────────
 * ```
 */
export interface GuestLayout {
  readonly bytes: number;
  readonly maximumBytes: number;
  readonly stackTop: number;
  /** The parts of its data that may hold references. */
  readonly globals: readonly Range[];
  readonly keepsPastEnd: boolean;
  /** Whether it can be given more pages, between its own and the heap. */
  readonly canGrow: boolean;
  readonly canFinalize: boolean;
  /** The address of its own table of cursors, if it has one. */
  readonly cursors: number | undefined;
  readonly types: readonly GuestType[];
}

class GuestMemory {
  readonly #bytes: Uint8Array;
  readonly #words: Uint32Array;

  constructor({ buffer }: WebAssembly.Memory) {
    this.#bytes = new Uint8Array(buffer);
    this.#words = new Uint32Array(buffer);
  }

  wordsAt(what: string, address: number, count: number): Uint32Array {
    if (address % 4 === 0 && count >= 0 && address + count * 4 <= this.#bytes.length)
      return this.#words.subarray(address / 4, address / 4 + count);
    refuse(
      `The guest's ${what}, at ${address}, must be aligned to four bytes and lie within its ${showBytes(this.#bytes.length)} of memory.`,
    );
  }

  nameAt(address: number, number: number): string {
    const start = this.#bytes.subarray(address, address + MAX_NAME_BYTES);
    if (start.indexOf(0) <= 0)
      refuse(`The guest's type ${number} must have a name of 1 to ${MAX_NAME_BYTES - 1} bytes that ends in a zero.`);
    return new TextDecoder().decode(start.subarray(0, start.indexOf(0)));
  }
}

function readTypes(memory: GuestMemory, address: number, count: number): GuestType[] {
  const table = memory.wordsAt("type table", address, count * TypeRow.Words);
  const names = new Set<string>();
  return Array.from({ length: count }, (_, index) => {
    const row = table.subarray(index * TypeRow.Words);
    const family = memory.nameAt(row[TypeRow.Name], index + 1);
    const variant = row[TypeRow.Variant] === 0 ? undefined : memory.nameAt(row[TypeRow.Variant], index + 1);
    const name = variant === undefined ? family : `${family}.${variant}`;
    const layout = { name, refs: row[TypeRow.Refs], words: row[TypeRow.FieldWords] };
    if (names.has(name)) refuse(`The guest has two types called ${show(name)}.`);
    names.add(name);
    try {
      checkLayout(layout, index);
    } catch (error) {
      refuse((error as Error).message);
    }
    return { ...layout, family, variant, address: address + index * TypeRow.Words * 4 };
  });
}

function describe(exports: WebAssembly.Exports): number {
  const call = exports[Names.describe];
  if (typeof call !== "function") refuse(`The module is no Catalpa guest: it exports no function ${Names.describe}.`);
  try {
    return call() >>> 0;
  } catch (error) {
    throw error instanceof GuestError
      ? error
      : new GuestError(`${Names.describe} failed: ${(error as Error).message}.`);
  }
}

function mutableGlobalOf(exports: WebAssembly.Exports, name: string, what: string): number {
  const pointer = exports[name];
  try {
    const { value } = pointer as WebAssembly.Global;
    (pointer as WebAssembly.Global).value = value;
    if (pointer instanceof WebAssembly.Global && value === (value | 0)) return value >>> 0;
  } catch {
    // It is missing or immutable.
  }
  refuse(`The module must export ${what}, a mutable i32 global, as ${name}.`);
}

function rangesOf(exports: WebAssembly.Exports, memory: GuestMemory, prefix: string): Range[] {
  return Object.keys(exports)
    .filter((name) => name.startsWith(prefix))
    .map((name) => {
      const { value } = exports[name] as WebAssembly.Global;
      if (typeof value !== "bigint") refuse(`The module's ${show(name)} must be an i64 global.`);
      const [start, end] = [value, value >> 32n].map((half) => Number(BigInt.asUintN(32, half)));
      memory.wordsAt(show(name), start & ~3, Math.floor((end - start) / 4));
      return [start, end];
    });
}

/** The declared range and those that are exported as roots, less the cursors and those that are exported as plain, in whole words. */
function globalsOf(exports: WebAssembly.Exports, memory: GuestMemory, declared: Range, cursors: number): Range[] {
  const table: Range[] = cursors === 0 ? [] : [[cursors, cursors + CURSOR_TABLE_BYTES]];
  let ranges = [declared, ...rangesOf(exports, memory, Names.roots)];
  for (const [from, to] of [...table, ...rangesOf(exports, memory, Names.plain)]) {
    ranges = ranges.flatMap(([start, end]): Range[] => [
      [start, Math.min(end, from)],
      [Math.max(start, to), end],
    ]);
    ranges = ranges.filter(([start, end]) => start < end);
  }
  return ranges.map(([start, end]) => [Math.ceil(start / 4) * 4, end - (end % 4)]);
}

/** Reads a module's layout, and refuses by name whatever is not as the ABI says. */
export async function inspectGuest(module: WebAssembly.Module, bytes: Uint8Array | undefined): Promise<GuestLayout> {
  if (WebAssembly.Module.exports(module).some(({ name }) => name === Names.error))
    refuse(
      "The module has been linked with the collector already, and runs by itself. Give the guest that it was made of.",
    );
  const { minimum, maximum = Infinity } = await limitsOf(module, bytes);
  const own = new WebAssembly.Memory({ initial: minimum, maximum: minimum });
  const exports = await instantiateAlone(module, own);
  const memory = new GuestMemory(own);
  const address = describe(exports);
  const version = memory.wordsAt("descriptor", address, 1)[Descriptor.Version];
  if (version < 1 || version > ABI_VERSION)
    refuse(`The guest is of ABI version ${version}, and this host knows versions 1 to ${ABI_VERSION}.`);
  if (Names.unprepared in exports)
    refuse("The module has not been prepared, so its pointers would be lost. Run it through `catalpa prepare`.");

  // Each version has added a word.
  const descriptor = memory.wordsAt("descriptor", address, Descriptor.GlobalsEnd + version);
  const { [Descriptor.Flags]: flags = 0, [Descriptor.Cursors]: cursors = 0 } = descriptor;
  if (cursors !== 0 && memory.wordsAt("table of cursors", cursors, CURSOR_TABLE_BYTES / 4).some((word) => word !== 0))
    refuse(`The guest's table of cursors, at ${cursors}, must be ${CURSOR_TABLE_BYTES} bytes of zeros.`);
  const types = readTypes(memory, descriptor[Descriptor.Types], descriptor[Descriptor.TypeCount]);
  const [globalsStart, globalsEnd] = [descriptor[Descriptor.GlobalsStart], descriptor[Descriptor.GlobalsEnd]];
  memory.wordsAt("globals", globalsStart, Math.floor((globalsEnd - globalsStart) / 4));
  const stackTop = mutableGlobalOf(exports, Names.stackPointer, "its stack pointer");
  if (Names.maxPages in exports) mutableGlobalOf(exports, Names.maxPages, "its limit of pages");
  memory.wordsAt("stack pointer", stackTop, 0);
  const data = [
    address,
    ...types.slice(0, 1).map((type) => type.address),
    ...(cursors === 0 ? [] : [cursors]),
    ...(globalsEnd > globalsStart ? [globalsStart] : []),
  ];
  if (stackTop > Math.min(...data)) refuse("The guest's stack must lie below its data. Link it with --stack-first.");
  return {
    bytes: minimum * WASM_PAGE_BYTES,
    maximumBytes: maximum * WASM_PAGE_BYTES,
    stackTop,
    globals: globalsOf(exports, memory, [globalsStart, globalsEnd], cursors),
    keepsPastEnd: (flags & Descriptor.PointsPastEnd) !== 0,
    canGrow: Names.maxPages in exports,
    canFinalize: typeof exports[Names.finalize] === "function",
    cursors: cursors === 0 ? undefined : cursors,
    types,
  };
}
