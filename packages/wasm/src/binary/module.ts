import { GuestError, refuse } from "../abi.js";
import { type Bytes, Reader, join, nameBytes, sized, unsigned, vector } from "./bytes.js";
import { FUNCTION_TYPE, Op, type Signature, Type } from "./opcodes.js";

const PREAMBLE_BYTES = 8;

export enum Section {
  Custom = 0,
  Type = 1,
  Import = 2,
  Function = 3,
  Table = 4,
  Memory = 5,
  Global = 6,
  Export = 7,
  Start = 8,
  Element = 9,
  Code = 10,
  Data = 11,
  DataCount = 12,
  Tag = 13,
}

/** The sections' numbers in the order that a module must have them in. */
const ORDER: readonly Section[] = [1, 2, 3, 4, 5, 13, 6, 7, 8, 9, 12, 10, 11];
const NO_ITEMS: Uint8Array = Uint8Array.of(0);

export enum Kind {
  Function = 0,
  Table = 1,
  Memory = 2,
  Global = 3,
  Tag = 4,
}

/** The parts of the section of names. */
export enum NamesOf {
  Functions = 1,
  Globals = 7,
  Data = 9,
}

/** Each has its encoding as `bytes`. */
export interface Import {
  readonly module: string;
  readonly name: string;
  readonly kind: Kind;
  readonly bytes: Uint8Array;
  /** A memory's flags, minimum and maximum. */
  readonly limits: readonly number[];
}

export interface Export {
  readonly name: string;
  readonly kind: Kind;
  readonly index: number;
  readonly bytes: Uint8Array;
}

export interface Global {
  readonly type: Type;
  readonly isMutable: boolean;
  readonly bytes: Uint8Array;
}

export interface Segment {
  /** Undefined unless it is active, at a constant address. */
  readonly address: number | undefined;
  readonly head: Uint8Array;
  readonly contents: Uint8Array;
}

export function refuseFeature(feature: string): never {
  throw new GuestError(`The module uses ${feature}, which a guest cannot. Compile it without.`);
}

export function readType(reader: Reader): Type {
  const type = reader.byte();
  return type in Type ? type : refuseFeature("typed references");
}

export function exportOf(name: string, kind: Kind, index: number): Uint8Array {
  return join([nameBytes(name), [kind], unsigned(index)]);
}

export function checkValid(bytes: Uint8Array, problem: string): void {
  try {
    if (!WebAssembly.validate(bytes as Uint8Array<ArrayBuffer>))
      new WebAssembly.Module(bytes as Uint8Array<ArrayBuffer>);
  } catch (error) {
    refuse(`${problem}: ${(error as Error).message}.`);
  }
}

function keyOf({ parameters, results }: Signature): string {
  return `${parameters}:${results}`;
}

function readLimits(reader: Reader): number[] {
  const flags = reader.number();
  return flags & 1 ? [flags, reader.number(), reader.number()] : [flags, reader.number()];
}

/** Steps over a constant expression, and returns its value if that is one plain i32. */
export function readConstant(reader: Reader): number | undefined {
  const values: (number | undefined)[] = [];
  for (let op; (op = reader.byte()) !== Op.End;) {
    if (op === Op.Vector) reader.number();
    const length = op === Op.Vector ? 16 : op === 0x43 ? 4 : op === 0x44 ? 8 : 0;
    const value = length === 0 && (op <= Op.I64Const || op >= 0xd0) ? reader.number() : undefined;
    reader.at += length;
    values.push(op === Op.I32Const ? value : undefined);
  }
  return values.length === 1 ? values[0] : undefined;
}

/** A valid module, as far as preparing and linking read it. Its sections can be replaced, which does not change what was read. */
export class Module {
  readonly signatures: readonly Signature[];
  readonly imports: readonly Import[];
  /** By their numbers, imports first. */
  readonly functions: Signature[] = [];
  /** For each of its own functions, the number of its type. */
  readonly functionTypes: readonly number[];
  readonly tags: Signature[] = [];
  readonly globals: readonly Global[];
  readonly exports: readonly Export[];
  readonly bodies: readonly Uint8Array[];
  readonly segments: readonly Segment[];
  readonly #types: Map<string, number>;
  #typeCount: number;
  readonly #preamble: Uint8Array;
  readonly #sections: { readonly id: Section; readonly name?: string; contents: Uint8Array }[] = [];

  constructor(bytes: Uint8Array) {
    const file = new Reader(bytes.subarray(PREAMBLE_BYTES));
    this.#preamble = bytes.subarray(0, PREAMBLE_BYTES);
    while (file.hasMore) {
      const [id, contents] = [file.byte(), file.sized()];
      this.#sections.push({ id, contents, name: id === Section.Custom ? new Reader(contents).name() : undefined });
    }
    this.signatures = this.#read(Section.Type, (reader) => {
      if (reader.byte() !== FUNCTION_TYPE) refuseFeature("WasmGC");
      return { parameters: reader.vector(() => readType(reader)), results: reader.vector(() => readType(reader)) };
    });
    this.#types = new Map(this.signatures.map((signature, i) => [keyOf(signature), i]));
    this.#typeCount = this.signatures.length;
    this.imports = this.#read(Section.Import, (reader) => {
      const [module, name, kind] = [reader.name(), reader.name(), reader.byte()];
      if (kind === Kind.Function) this.functions.push(this.signatures[reader.number()]);
      else if (kind === Kind.Tag) this.tags.push(this.signatures[(reader.byte(), reader.number())]);
      else if (kind !== Kind.Memory) reader.at += kind === Kind.Global ? 2 : 1;
      return { module, name, kind, limits: kind === Kind.Memory || kind === Kind.Table ? readLimits(reader) : [] };
    });
    this.functionTypes = this.#read(Section.Function, (reader) => ({ type: reader.number() })).map(({ type }) => type);
    for (const type of this.functionTypes) this.functions.push(this.signatures[type]);
    this.#read(Section.Tag, (reader) => ({ count: this.tags.push(this.signatures[(reader.byte(), reader.number())]) }));
    this.globals = this.#read(Section.Global, (reader) => {
      const global = { type: readType(reader), isMutable: reader.byte() === 1 };
      return (readConstant(reader), global);
    });
    this.exports = this.#read(Section.Export, (reader) => ({
      name: reader.name(),
      kind: reader.byte(),
      index: reader.number(),
    }));
    this.bodies = this.#read(Section.Code, (reader) => ({ body: reader.sized() })).map(({ body }) => body);
    this.segments = this.#read(Section.Data, (reader) => {
      let address: number | undefined;
      const head = reader.span(() => {
        const mode = reader.number();
        if (mode === 2) reader.number();
        if (mode !== 1) address = readConstant(reader);
      });
      return { address, head, contents: reader.sized() };
    });
  }

  /** The number of its first function that is no import. */
  get firstOwn(): number {
    return this.functions.length - this.bodies.length;
  }

  has(section: Section | string): boolean {
    return this.#sections.some(({ id, name }) => id === section || name === section);
  }

  exportedFunction(wanted: string): number | undefined {
    return this.exports.find(({ name, kind }) => name === wanted && kind === Kind.Function)?.index;
  }

  exportedGlobal(wanted: string): number | undefined {
    return this.exports.find(({ name, kind }) => name === wanted && kind === Kind.Global)?.index;
  }

  /** The names of one kind, by number. Empty if the module has been stripped. */
  names(part: NamesOf): Map<number, string> {
    const names = new Reader(this.#partsOfNames().get(part) ?? NO_ITEMS);
    return new Map(names.vector(() => [names.number(), names.name()]));
  }

  /** For when their numbers have gone to other functions. */
  forgetNamesOfImports(): void {
    const section = this.#sections.find(({ name }) => name === "name");
    if (!section) return;
    const own = [...this.names(NamesOf.Functions)].filter(([i]) => i >= this.firstOwn);
    const parts = this.#partsOfNames();
    if (parts.has(NamesOf.Functions))
      parts.set(NamesOf.Functions, vector(own.map(([i, name]) => join([unsigned(i), nameBytes(name)]))));
    section.contents = join([nameBytes("name"), ...[...parts].flatMap(([id, names]) => [[id], sized(names)])]);
  }

  /** The number of a type, which is added if the module has none like it. */
  typeOf(signature: Signature): number {
    const { parameters, results } = signature;
    if (!this.#types.has(keyOf(signature))) {
      this.append(Section.Type, join([[FUNCTION_TYPE], sized(parameters), sized(results)]));
      this.#types.set(keyOf(signature), this.#typeCount++);
    }
    return this.#types.get(keyOf(signature)) as number;
  }

  /** A section that is not there reads as one with no items. */
  contents(section: Section): Uint8Array {
    return this.#sections.find(({ id }) => id === section)?.contents ?? NO_ITEMS;
  }

  setContents(section: Section, contents: Bytes): void {
    const sections = this.#sections;
    const isOwn = ({ id }: { id: Section }): boolean => id === section;
    const isEarlier = ({ id }: { id: Section }): boolean => ORDER.slice(0, ORDER.indexOf(section)).includes(id);
    const at = sections.some(isOwn) ? sections.findIndex(isOwn) : sections.findLastIndex(isEarlier) + 1;
    sections.splice(at, Number(sections.some(isOwn)), { id: section, contents: join([contents]) });
  }

  replace(section: Section, items: readonly Bytes[]): void {
    if (items.length > 0 || this.has(section)) this.setContents(section, vector(items));
  }

  append(section: Section, item: Bytes): void {
    const reader = new Reader(this.contents(section));
    this.setContents(section, join([unsigned(reader.number() + 1), reader.bytes.subarray(reader.at), item]));
  }

  /** Without what describes the code by its offsets. */
  toBytes(): Uint8Array<ArrayBuffer> {
    const kept = this.#sections.filter(({ name = "" }) => !/^(\.debug_|metadata\.code\.|sourceMappingURL$)/.test(name));
    return join([this.#preamble, ...kept.flatMap(({ id, contents }) => [[id], sized(contents)])]);
  }

  #partsOfNames(): Map<number, Uint8Array> {
    const reader = new Reader(this.#sections.find(({ name }) => name === "name")?.contents ?? NO_ITEMS);
    const parts = new Map<number, Uint8Array>();
    for (reader.name(); reader.hasMore;) parts.set(reader.byte(), reader.sized());
    return parts;
  }

  #read<T extends object>(section: Section, read: (reader: Reader) => T): (T & { bytes: Uint8Array })[] {
    const reader = new Reader(this.contents(section));
    return reader.vector(() => {
      const start = reader.at;
      return { ...read(reader), bytes: reader.bytes.subarray(start, reader.at) };
    });
  }
}
