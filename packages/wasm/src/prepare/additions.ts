// What preparing adds to a module, beyond its spills. Everything is appended, so no number changes.

import { Names, WASM_PAGE_BYTES } from "../abi.js";
import { type Bytes, join, nameBytes, signed, sized, unsigned } from "../binary/bytes.js";
import { bodyOf, getGlobal, getLocal, setGlobal, when } from "../binary/code.js";
import type { Code, Instruction } from "../binary/instructions.js";
import { type Import, Kind, type Module, NamesOf, Section, exportOf } from "../binary/module.js";
import {
  EMPTY_BLOCK,
  Op,
  type Signature,
  Type,
  constant,
  indexed,
  isReference,
  sizeOf,
  store,
} from "../binary/opcodes.js";

/** The segments that the linker makes of constants, and of what `catalpa.h` marks as plain. */
const PLAIN_SEGMENT = /^(\.rodata|catalpa_plain)/;

export class Additions {
  /** The pages of the guest's own part. */
  readonly pages: number;
  readonly #module: Module;
  readonly #memory: Import;
  readonly #globals: Bytes[];
  readonly #exports: Bytes[];
  /** By a mutable global's number, the address of its copy, which the collector can read. */
  readonly #copies: Map<number, number> = new Map();
  /** The global that stands for the size of the memory, if the code asks for that. */
  readonly #size: number | undefined;

  constructor(module: Module, memory: Import, stackPointer: number, codes: readonly Code[]) {
    this.#module = module;
    this.#memory = memory;
    this.#globals = module.globals.map(({ bytes }) => bytes);
    this.#exports = module.exports
      .filter(({ name }) => name !== Names.unprepared && name !== Names.stackPointer)
      .map(({ bytes }) => bytes);
    this.#export(Names.stackPointer, stackPointer);

    const start = memory.limits[1] * WASM_PAGE_BYTES;
    let end = start;
    module.globals.forEach(({ type, isMutable }, index) => {
      if (!isMutable || isReference(type) || index === stackPointer) return;
      this.#copies.set(index, end);
      end += sizeOf(type);
    });
    if (end > start) this.#addRange(Names.roots, start, end);
    this.pages = Math.ceil(end / WASM_PAGE_BYTES);

    for (const [index, name] of module.names(NamesOf.Data)) {
      const { address, contents } = module.segments[index] ?? {};
      if (address !== undefined && PLAIN_SEGMENT.test(name))
        this.#addRange(Names.plain, address, address + contents.length);
    }
    if (codes.some(({ instructions }) => instructions.some(({ op }) => op === Op.MemorySize || op === Op.MemoryGrow))) {
      [this.#size] = [Names.pages, Names.maxPages].map((name) =>
        this.#addGlobal(name, [Type.I32, 1, ...constant(this.pages)]),
      );
    }
  }

  replace({ op, index }: Instruction): Bytes | undefined {
    if (op === Op.MemorySize) return indexed(Op.GlobalGet, this.#size as number);
    if (op === Op.MemoryGrow) return indexed(Op.Call, this.#module.functions.length);
    const copy = op === Op.GlobalSet ? this.#copies.get(index) : undefined;
    if (copy === undefined) return undefined;
    return [
      ...indexed(op, index),
      ...constant(copy),
      ...indexed(Op.GlobalGet, index),
      ...store(this.#module.globals[index].type, 0),
    ];
  }

  /** The type of a block that has no parameters, and these results. */
  blockTypeOf({ results }: Signature): Bytes {
    if (results.length <= 1) return results.length === 0 ? [EMPTY_BLOCK] : results;
    return signed(BigInt(this.#module.typeOf({ parameters: [], results })));
  }

  /** Puts them into the module, with its new bodies. */
  finish(bodies: readonly Uint8Array[]): void {
    const module = this.#module;
    const [flags, , ...maximum] = this.#memory.limits;
    const limits = [flags, this.pages, ...maximum.map((pages) => Math.max(pages, this.pages))].flatMap(unsigned);
    const memory = join([nameBytes(Names.memoryModule), nameBytes(Names.memory), [Kind.Memory], limits]);
    module.replace(
      Section.Import,
      module.imports.map((one) => (one === this.#memory ? memory : one.bytes)),
    );
    module.replace(Section.Global, this.#globals);
    module.replace(Section.Export, this.#exports);
    module.replace(Section.Code, bodies.map(sized));
    // A guest's memory starts as zeros.
    const isEmpty = (contents: Uint8Array): boolean => contents.every((byte) => byte === 0);
    module.replace(
      Section.Data,
      module.segments.map(({ address, head, contents }) =>
        join([head, sized(address !== undefined && isEmpty(contents) ? [] : contents)]),
      ),
    );
    if (this.#size !== undefined) this.#addGrow(this.#size, this.#size + 1);
  }

  /** `memory.grow` within the room that the host has left between the guest's part and the heap. */
  #addGrow(size: number, maximum: number): void {
    const body = bodyOf(
      [],
      [getLocal(0), getGlobal(maximum), getGlobal(size), Op.I32Sub, Op.I32GtU],
      when(constant(-1), Op.Return),
      [getGlobal(size), getGlobal(size), getLocal(0), Op.I32Add, setGlobal(size)],
    );
    this.#module.append(
      Section.Function,
      unsigned(this.#module.typeOf({ parameters: [Type.I32], results: [Type.I32] })),
    );
    this.#module.append(Section.Code, sized(body));
  }

  #addRange(prefix: string, start: number, end: number): void {
    this.#addGlobal(`${prefix}${this.#globals.length}`, [
      Type.I64,
      0,
      Op.I64Const,
      ...signed(BigInt.asIntN(64, (BigInt(end) << 32n) | BigInt(start))),
    ]);
  }

  #addGlobal(name: string, declaration: number[]): number {
    const index = this.#globals.push([...declaration, Op.End]) - 1;
    this.#export(name, index);
    return index;
  }

  #export(name: string, global: number): void {
    this.#exports.push(exportOf(name, Kind.Global, global));
  }
}
