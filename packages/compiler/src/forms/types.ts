// What a value may be when the program runs. These types are found by following values, and owe nothing to annotations.

import type { Shape } from "./shapes.js";
import type { Constant } from "./tree.js";

export enum Bit {
  Undefined = 1 << 0,
  Null = 1 << 1,
  False = 1 << 2,
  True = 1 << 3,
  /** A place of an array that has no element. */
  Hole = 1 << 4,
  /** A whole number between the type's bounds, other than -0. */
  Int = 1 << 5,
  /** Any number. It is never set without `Int`. */
  Float = 1 << 6,
  /** A string that stands in the program. Two of them are equal only if they have one address. */
  Literal = 1 << 7,
  /** Any string. It is never set without `Literal`. */
  Text = 1 << 8,
  /** The value of something that has been refused. */
  Unknown = 1 << 9,

  Nullish = Undefined | Null,
  Boolean = False | True,
  Number = Int | Float,
  String = Literal | Text,
  Primitive = Nullish | Boolean | Hole | Number | String,
}

export const [MIN_INT, MAX_INT] = [-(2 ** 31), 2 ** 31 - 1];
/** The integers that fit in a reference, and so need no box. */
export const [MIN_SMALL, MAX_SMALL] = [-(2 ** 30), 2 ** 30 - 1];
/** Beyond so many, a type no longer lists its literals. */
const MAX_LITERALS = 12;

export interface Type {
  readonly bits: number;
  /** With `Int`, its bounds. Without, `low` is above `high`. */
  readonly low: number;
  readonly high: number;
  /** With `Literal`, which ones, unless it may be any. */
  readonly literals: readonly string[] | undefined;
  /** In the order of their numbers. */
  readonly shapes: readonly Shape[];
}

export const NEVER: Type = { bits: 0, low: Infinity, high: -Infinity, literals: [], shapes: [] };

/** All values of these kinds. */
export function typeOfBits(bits: number): Type {
  const [low, high] = bits & Bit.Int ? [MIN_INT, MAX_INT] : [Infinity, -Infinity];
  return { bits, low, high, literals: bits & Bit.Literal ? undefined : [], shapes: [] };
}

export const BOOLEAN: Type = typeOfBits(Bit.Boolean);
export const INT: Type = typeOfBits(Bit.Int);
export const NUMBER: Type = typeOfBits(Bit.Number);
export const STRING: Type = typeOfBits(Bit.String);
export const UNKNOWN: Type = typeOfBits(Bit.Unknown);

/** The whole numbers between two bounds, or any number if those do not fit in 32 bits. */
export function between(low: number, high: number): Type {
  if (low > high) return NEVER;
  return low < MIN_INT || high > MAX_INT ? NUMBER : { bits: Bit.Int, low, high, literals: [], shapes: [] };
}

export function typeOfShapes(shapes: readonly Shape[]): Type {
  return { ...NEVER, shapes };
}

export function typeOfConstant(value: Constant): Type {
  if (typeof value === "number") return Object.is(value, value | 0) ? between(value, value) : NUMBER;
  if (typeof value === "string") return { ...NEVER, bits: Bit.Literal, literals: [value] };
  return typeOfBits(value === undefined ? Bit.Undefined : value === null ? Bit.Null : value ? Bit.True : Bit.False);
}

const CONSTANTS: ReadonlyMap<number, { readonly value: Constant }> = new Map([
  [Bit.Undefined, { value: undefined }],
  [Bit.Null, { value: null }],
  [Bit.False, { value: false }],
  [Bit.True, { value: true }],
]);

/** The one primitive that a type has, if it has no other value. */
export function constantOf({ bits, low, high, literals, shapes }: Type): { readonly value: Constant } | undefined {
  if (shapes.length > 0) return undefined;
  if (bits === Bit.Int) return low === high ? { value: low } : undefined;
  return bits === Bit.Literal && literals?.length === 1 ? { value: literals[0] } : CONSTANTS.get(bits);
}

export function isNever({ bits, shapes }: Type): boolean {
  return bits === 0 && shapes.length === 0;
}

/** Whether it has only primitives of these kinds. */
export function isOnly({ bits, shapes }: Type, wanted: number): boolean {
  return (bits & ~wanted) === 0 && shapes.length === 0;
}

function mergeShapes(a: readonly Shape[], b: readonly Shape[]): readonly Shape[] {
  if (a === b || b.length === 0) return a;
  if (a.length === 0) return b;
  const all: Shape[] = [];
  for (let i = 0, j = 0; i < a.length || j < b.length;) {
    const order = i === a.length ? 1 : j === b.length ? -1 : a[i].id - b[j].id;
    all.push(order <= 0 ? a[i++] : b[j++]);
    if (order === 0) j++;
  }
  return all.length === a.length ? a : all;
}

function commonShapes(a: readonly Shape[], b: readonly Shape[]): readonly Shape[] {
  if (a === b) return a;
  const common: Shape[] = [];
  for (let i = 0, j = 0; i < a.length && j < b.length;) {
    const order = a[i].id - b[j].id;
    if (order === 0) common.push(a[i]);
    if (order <= 0) i++;
    if (order >= 0) j++;
  }
  return common.length === a.length ? a : common;
}

function mergeLiterals(a: Type["literals"], b: Type["literals"]): Type["literals"] {
  if (!a || !b) return undefined;
  const more = b.filter((one) => !a.includes(one));
  return more.length === 0 ? a : a.length + more.length > MAX_LITERALS ? undefined : [...a, ...more].sort();
}

/** It is `a` itself if `b` adds nothing. */
export function union(a: Type, b: Type): Type {
  if (a === b) return a;
  const [bits, low, high] = [a.bits | b.bits, Math.min(a.low, b.low), Math.max(a.high, b.high)];
  const [literals, shapes] = [mergeLiterals(a.literals, b.literals), mergeShapes(a.shapes, b.shapes)];
  const isSame = bits === a.bits && low === a.low && high === a.high && literals === a.literals && shapes === a.shapes;
  return isSame ? a : { bits, low, high, literals, shapes };
}

export function unionOf(types: readonly Type[]): Type {
  return types.reduce(union, NEVER);
}

/** A union whose bounds move in a few large steps, so that a type which feeds itself soon stops growing. */
export function widen(old: Type, more: Type): Type {
  const all = union(old, more);
  if (all === old || !(old.bits & Bit.Int)) return all;
  const low = all.low === old.low ? old.low : all.low >= 0 ? 0 : all.low >= MIN_SMALL ? MIN_SMALL : MIN_INT;
  const high = all.high === old.high ? old.high : all.high <= MAX_SMALL ? MAX_SMALL : MAX_INT;
  return { ...all, low, high };
}

export function intersect(a: Type, b: Type): Type {
  if (a === b) return a;
  const [low, high] = [Math.max(a.low, b.low), Math.min(a.high, b.high)];
  const literals =
    a.literals && b.literals ? a.literals.filter((one) => b.literals?.includes(one)) : (a.literals ?? b.literals);
  const bits = a.bits & b.bits & ~(low > high ? Bit.Number : 0) & ~(literals?.length === 0 ? Bit.String : 0);
  const shapes = commonShapes(a.shapes, b.shapes);
  return low > high ? { ...NEVER, bits, literals, shapes } : { bits, low, high, literals, shapes };
}

/** Some kinds of value, such that a test at run time can tell them from the others. */
export interface Kinds {
  readonly bits?: number;
  readonly shapes?: (shape: Shape) => boolean;
}

export const ANYTHING: Kinds = { bits: Bit.Primitive, shapes: () => true };

/** The part of a type that is of some kinds. */
export function select(type: Type, { bits = 0, shapes: test }: Kinds): Type {
  const shapes = test ? type.shapes.filter(test) : [];
  if (shapes.length === type.shapes.length && (type.bits & ~bits) === 0) return type;
  const { low, high } = bits & Bit.Int ? type : NEVER;
  return { bits: type.bits & bits, low, high, literals: bits & Bit.Literal ? type.literals : [], shapes };
}

export function except(type: Type, { bits = 0, shapes }: Kinds): Type {
  return select(type, { bits: ~bits, shapes: (shape) => !shapes?.(shape) });
}

/** The shapes of a type, in groups with the same key. */
export function groupShapes<Key>(type: Type, keyOf: (shape: Shape) => Key): [Key, Type][] {
  const groups = new Map<Key, Shape[]>();
  for (const shape of type.shapes) {
    const key = keyOf(shape);
    if (!groups.get(key)?.push(shape)) groups.set(key, [shape]);
  }
  return [...groups].map(([key, shapes]) => [key, typeOfShapes(shapes)]);
}
