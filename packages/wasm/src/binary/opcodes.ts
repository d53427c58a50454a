// What preparing and linking need to know of WebAssembly's types and instructions.

import { signed, unsigned } from "./bytes.js";

/** `readType` accepts exactly these, so a member is needed even if no code names it. */
export enum Type {
  I32 = 0x7f,
  I64 = 0x7e,
  F32 = 0x7d,
  F64 = 0x7c,
  V128 = 0x7b,
  /** None of the references can hold an address. */
  FuncRef = 0x70,
  ExternRef = 0x6f,
  ExnRef = 0x69,
}

export function isReference(type: Type): boolean {
  return type < Type.V128;
}

export function showTypes(types: readonly Type[]): string {
  return types.map((type) => Type[type].toLowerCase()).join(", ");
}

export interface Signature {
  readonly parameters: readonly Type[];
  readonly results: readonly Type[];
}

export const NOTHING: Signature = { parameters: [], results: [] };

export enum Op {
  Unreachable = 0x00,
  Block = 0x02,
  Loop = 0x03,
  If = 0x04,
  Else = 0x05,
  Try = 0x06,
  Catch = 0x07,
  Throw = 0x08,
  Rethrow = 0x09,
  ThrowRef = 0x0a,
  End = 0x0b,
  Br = 0x0c,
  BrIf = 0x0d,
  BrTable = 0x0e,
  Return = 0x0f,
  Call = 0x10,
  CallIndirect = 0x11,
  ReturnCall = 0x12,
  ReturnCallIndirect = 0x13,
  Delegate = 0x18,
  CatchAll = 0x19,
  Drop = 0x1a,
  Select = 0x1b,
  TypedSelect = 0x1c,
  TryTable = 0x1f,
  LocalGet = 0x20,
  LocalSet = 0x21,
  LocalTee = 0x22,
  GlobalGet = 0x23,
  GlobalSet = 0x24,
  MemorySize = 0x3f,
  MemoryGrow = 0x40,
  I32Const = 0x41,
  I64Const = 0x42,
  /** The opcodes from `I32Eqz` to `F64Ge` are the comparisons. */
  I32Eqz = 0x45,
  F64Ge = 0x66,
  I32Eq = 0x46,
  I32LtS = 0x48,
  I32GtU = 0x4b,
  I32GeU = 0x4f,
  I32Add = 0x6a,
  I32Sub = 0x6b,
  F64Add = 0xa0,
  RefFunc = 0xd2,
  Gc = 0xfb,
  Bulk = 0xfc,
  Vector = 0xfd,
  Atomic = 0xfe,
}

/** What an instruction's result may be to the collector. */
export enum Flow {
  /** Nothing that a pointer can be had from again. */
  Number,
  /** Whatever memory or a function gives. A pointer in it is at, into or just past its object. */
  Origin,
  /** Whole words of its operands, unchanged. */
  Copy,
  /** Something computed from its operands, which may be a pointer that has been moved, masked or shifted. */
  Derived,
}

/** An instruction with no part in control, and at most one result. `immediates` counts LEB128 numbers, and then plain bytes. */
export interface Plain {
  readonly pops: number;
  readonly result: Type | undefined;
  readonly flow: Flow;
  readonly immediates: readonly [numbers: number, bytes: number];
}

/** In this table, one kind of reference stands for all. */
const { I32, I64, F32, F64, V128, FuncRef: Reference } = Type;
const MEMORY = [2, 0] as const;
const LANE = [0, 1] as const;

/** @param codes Numbers, and ranges such as `1-3`. */
type Row = readonly [codes: string, pops: number, result?: Type, flow?: Flow, immediates?: Plain["immediates"]];

/** A later row overrides an earlier one. */
function tableOf(rows: readonly Row[]): readonly (Plain | undefined)[] {
  const table: Plain[] = [];
  for (const [codes, pops, result, flow = Flow.Number, immediates = [0, 0] as const] of rows) {
    for (const [first, last = first] of codes.split(" ").map((range) => range.split("-").map(Number))) {
      for (let code = first; code <= last; code++) table[code] = { pops, result, flow, immediates };
    }
  }
  return table;
}

export const SINGLE_BYTE: readonly (Plain | undefined)[] = tableOf([
  ["0x01", 0],
  ["0x1a", 1],
  // Tables and references
  ["0x25", 1, Reference, Flow.Number, [1, 0]],
  ["0x26", 2, undefined, Flow.Number, [1, 0]],
  ["0xd0 0xd2", 0, Reference, Flow.Number, [1, 0]],
  ["0xd1", 1, I32],
  // Loads and stores. Less than a word is no pointer.
  ["0x28", 1, I32, Flow.Origin, MEMORY],
  ["0x29 0x34 0x35", 1, I64, Flow.Origin, MEMORY],
  ["0x2a", 1, F32, Flow.Origin, MEMORY],
  ["0x2b", 1, F64, Flow.Origin, MEMORY],
  ["0x2c-0x2f", 1, I32, Flow.Number, MEMORY],
  ["0x30-0x33", 1, I64, Flow.Number, MEMORY],
  ["0x36-0x3e", 2, undefined, Flow.Number, MEMORY],
  ["0x3f 0x41", 0, I32, Flow.Number, [1, 0]],
  ["0x40", 1, I32, Flow.Number, [1, 0]],
  ["0x42", 0, I64, Flow.Number, [1, 0]],
  ["0x43", 0, F32, Flow.Number, [0, 4]],
  ["0x44", 0, F64, Flow.Number, [0, 8]],
  // Comparisons and arithmetic
  ["0x46-0x66", 2, I32],
  ["0x45 0x50 0x67-0x69 0xc0 0xc1", 1, I32],
  ["0x6a-0x78", 2, I32, Flow.Derived],
  ["0x79-0x7b 0xc2 0xc3", 1, I64],
  ["0x7c-0x8a", 2, I64, Flow.Derived],
  ["0x8b-0x91", 1, F32, Flow.Derived],
  ["0x92-0x98", 2, F32, Flow.Derived],
  ["0x99-0x9f", 1, F64, Flow.Derived],
  ["0xa0-0xa6", 2, F64, Flow.Derived],
  // No pointer is had back from a product, a quotient or a remainder. Scaling by a power of two is a shift.
  ["0x6c-0x70", 2, I32],
  ["0x7e-0x82", 2, I64],
  ["0x94 0x95", 2, F32],
  ["0xa2 0xa3", 2, F64],
  // Conversions. A language whose numbers are all floats may keep an address as one.
  ["0xa8-0xab", 1, I32, Flow.Derived],
  ["0xae-0xb1", 1, I64, Flow.Derived],
  ["0xb2-0xb6", 1, F32, Flow.Derived],
  ["0xb7-0xbb", 1, F64, Flow.Derived],
  ["0xa7 0xbc", 1, I32, Flow.Copy],
  ["0xac 0xad 0xbd 0xc4", 1, I64, Flow.Copy],
  ["0xbe", 1, F32, Flow.Copy],
  ["0xbf", 1, F64, Flow.Copy],
]);

export const BULK: readonly (Plain | undefined)[] = tableOf([
  ["0-3", 1, I32, Flow.Derived],
  ["4-7", 1, I64, Flow.Derived],
  ["8 10 12 14", 3, undefined, Flow.Number, [2, 0]],
  ["9 13", 0, undefined, Flow.Number, [1, 0]],
  ["11 17", 3, undefined, Flow.Number, [1, 0]],
  ["15", 2, I32, Flow.Number, [1, 0]],
  ["16", 0, I32, Flow.Number, [1, 0]],
]);

export const VECTOR: readonly (Plain | undefined)[] = tableOf([
  ["14-255 256 269-274", 2, V128, Flow.Derived],
  ["15 16 77 94-98 103-106 116 117 122 124-129 135-138 148 160 161 167-170", 1, V128, Flow.Derived],
  ["192 193 199-202 224 225 227 236 237 239 248-255 257-260", 1, V128, Flow.Derived],
  ["82 261-268 275", 3, V128, Flow.Derived],
  ["83 99 100 131 132 163 164 195 196", 1, I32],
  ["0-10 92 93", 1, V128, Flow.Origin, MEMORY],
  ["11", 2, undefined, Flow.Number, MEMORY],
  ["12", 0, V128, Flow.Number, [0, 16]],
  ["13", 2, V128, Flow.Derived, [0, 16]],
  ["17-20", 1, V128, Flow.Copy],
  ["21 22 24 25", 1, I32, Flow.Derived, LANE],
  ["23 26", 2, V128, Flow.Derived, LANE],
  ["28 30 32 34", 2, V128, Flow.Copy, LANE],
  ["27", 1, I32, Flow.Copy, LANE],
  ["29", 1, I64, Flow.Copy, LANE],
  ["31", 1, F32, Flow.Copy, LANE],
  ["33", 1, F64, Flow.Copy, LANE],
  // A lane that is loaded keeps the others, so this origin has an operand too.
  ["84-87", 2, V128, Flow.Origin, [2, 1]],
  ["88-91", 2, undefined, Flow.Number, [2, 1]],
]);

export function sizeOf(type: Type): number {
  return type === V128 ? 16 : type === I64 || type === F64 ? 8 : 4;
}

const STORES: Record<number, number[]> = {
  [I32]: [0x36],
  [I64]: [0x37],
  [F32]: [0x38],
  [F64]: [0x39],
  [V128]: [Op.Vector, 11],
};
const LOADS: Record<number, number[]> = {
  [I32]: [0x28],
  [I64]: [0x29],
  [F32]: [0x2a],
  [F64]: [0x2b],
  [V128]: [Op.Vector, 0],
};
const WORD_ALIGNMENT = 2;

export function load(type: Type, offset: number): number[] {
  return [...LOADS[type], WORD_ALIGNMENT, ...unsigned(offset)];
}

export function store(type: Type, offset: number): number[] {
  return [...STORES[type], WORD_ALIGNMENT, ...unsigned(offset)];
}

export function constant(value: number): number[] {
  return [Op.I32Const, ...signed(BigInt(value | 0))];
}

export function zero(type: Type): number[] {
  const code = type === V128 ? [Op.Vector, 12] : [Op.I32Const + (I32 - type)];
  return [...code, ...Array<number>(type === I32 || type === I64 ? 1 : sizeOf(type)).fill(0)];
}

export function indexed(op: Op, index: number): number[] {
  return [op, ...unsigned(index)];
}

export const FUNCTION_TYPE: number = 0x60;
/** The type of a block with no parameter and no result. */
export const EMPTY_BLOCK: number = 0x40;
