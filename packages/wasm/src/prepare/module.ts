import { GuestError } from "../abi.js";
import { type Bytes, Reader, join, sized, unsigned, vector } from "./bytes.js";
import { FUNCTION_TYPE, Op, type Signature, Type } from "./opcodes.js";

const PREAMBLE_BYTES = 8;

export enum Section {
  Custom = 0,
  Type = 1,
  Import = 2,
  Function = 3,
  Memory = 5,
  Global = 6,
  Export = 7,
  Code = 10,
  Data = 11,
  Tag = 13,
}

export enum Kind {
  Function = 0,
  Table = 1,
  Memory = 2,
  Global = 3,
  Tag = 4,
}

/** The parts of the section of names. */
export enum NamesOf {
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
  if (type >= Type.V128) return type;
  return [0x70, 0x6f, 0x69].includes(type) ? Type.Reference : refuseFeature("typed references");
}

function readLimits(reader: Reader): number[] {
  const flags = reader.number();
  return flags & 1 ? [flags, reader.number(), reader.number()] : [flags, reader.number()];
}

/** Steps over a constant expression, and returns its value if that is one plain i32. */
function readConstant(reader: Reader): number | undefined {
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

/** A valid module, as far as preparing reads it. Its sections can be replaced. */
export class Module {
  readonly signatures: readonly Signature[];
  readonly imports: readonly Import[];
  /** By their numbers, imports first. */
  readonly functions: Signature[] = [];
  readonly tags: Signature[] = [];
  readonly globals: readonly Global[];
  readonly exports: readonly Export[];
  readonly bodies: readonly Uint8Array[];
  readonly segments: readonly Segment[];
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
    this.imports = this.#read(Section.Import, (reader) => {
      const [module, name, kind] = [reader.name(), reader.name(), reader.byte()];
      if (kind === Kind.Function) this.functions.push(this.signatures[reader.number()]);
      else if (kind === Kind.Tag) this.tags.push(this.signatures[(reader.byte(), reader.number())]);
      else if (kind !== Kind.Memory) reader.at += kind === Kind.Global ? 2 : 1;
      return { module, name, kind, limits: kind === Kind.Memory || kind === Kind.Table ? readLimits(reader) : [] };
    });
    this.#read(Section.Function, (reader) => ({ count: this.functions.push(this.signatures[reader.number()]) }));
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

  has(section: Section | string): boolean {
    return this.#sections.some(({ id, name }) => id === section || name === section);
  }

  /** The names of one kind, by number. Empty if the module has been stripped. */
  names(part: NamesOf): Map<number, string> {
    const reader = new Reader(this.#sections.find(({ name }) => name === "name")?.contents ?? new Uint8Array(1));
    for (reader.name(); reader.hasMore;) {
      const [id, names] = [reader.byte(), new Reader(reader.sized())];
      if (id === part) return new Map(names.vector(() => [names.number(), names.name()]));
    }
    return new Map();
  }

  /** The module must have the section, unless there are no items. */
  replace(section: Section, items: readonly Bytes[]): void {
    for (const one of this.#sections) if (one.id === section) one.contents = vector(items);
  }

  append(section: Section, item: Bytes): void {
    for (const one of this.#sections.filter(({ id }) => id === section)) {
      const reader = new Reader(one.contents);
      one.contents = join([unsigned(reader.number() + 1), one.contents.subarray(reader.at), item]);
    }
  }

  /** Without what describes the code by its offsets. */
  toBytes(): Uint8Array<ArrayBuffer> {
    const kept = this.#sections.filter(({ name = "" }) => !/^(\.debug_|metadata\.code\.|sourceMappingURL$)/.test(name));
    return join([this.#preamble, ...kept.flatMap(({ id, contents }) => [[id], sized(contents)])]);
  }

  #read<T extends object>(section: Section, read: (reader: Reader) => T): (T & { bytes: Uint8Array })[] {
    const reader = new Reader(this.#sections.find(({ id }) => id === section)?.contents ?? new Uint8Array(1));
    return reader.vector(() => {
      const start = reader.at;
      return { ...read(reader), bytes: reader.bytes.subarray(start, reader.at) };
    });
  }
}
