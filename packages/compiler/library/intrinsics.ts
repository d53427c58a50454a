// The library is TypeScript that is compiled with each program, as far as the program uses it. These are what the compiler gives it.
//
// A class whose name ends in `Class` stands for a built-in: its static members are the built-in's, and its others the prototype's.
// A function's tags say how it is copied. With `@clone` each call gets a copy, so that its arrays and callbacks have exact types.
// With `@shared` there is one copy, which is never inlined. An `@iterator` gives an array, and may only be used up at once.
// A `@counted` function gets the number of its arguments before them. `@inherited` marks the closure that stands for any built-in
// method which a computed key finds.

import type { Dictionary } from "./dictionary.js";

/** The code here takes whatever a program passes, as the built-ins do. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Any = any;

export declare function isPrimitive(value: unknown): boolean;
export declare function isHole(value: unknown): boolean;
export declare function isDictionary(value: unknown): value is Dictionary;
/** An object with a field for each key. */
export declare function isRecord(value: unknown): boolean;
/** False for an object that is known to have no key that is an index. */
export declare function hasIndices(value: unknown): boolean;
export declare function isClass(value: unknown): boolean;
export declare function isBuiltIn(value: unknown): boolean;
/** Infinity is whole too. */
export declare function isWhole(value: number): boolean;

/** Tells the compiler that a number is whole, and no larger than a length. */
export declare function asIndex(value: number): number;
/** An empty array, into which so many elements can be pushed before it moves. */
export declare function withRoom(count: number): Any[];
export declare function hole(): Any;
/** These two take an index below the length. The second gives a hole as it is. */
export declare function elementAt(array: readonly Any[], index: number): Any;
export declare function rawAt(array: readonly Any[], index: number): Any;
/** These give the array to be used from then on. The first takes an index below the length. */
export declare function replaceElement(array: Any[], index: number, value: Any): Any[];
export declare function truncate(array: Any[], length: number): Any[];
/** These append a range of elements if that can be done by copying bytes, and else nothing. The second never copies a hole. */
export declare function appendRun(array: Any[], source: readonly Any[], from: number, end: number): Any[];
export declare function appendFilledRun(array: Any[], source: readonly Any[], from: number, end: number): Any[];
/** Gives a new array the keys such as -1 that another has. */
export declare function withOddKeysOf(array: Any[], source: readonly Any[]): Any[];
export declare function oddKeyCount(array: readonly Any[]): number;
export declare function oddKeyAt(array: readonly Any[], index: number): number | undefined;

/** A record's own enumerable properties. */
export declare function keyCount(record: Any): number;
export declare function keyAt(record: Any, index: number): string;
export declare function valueAt(record: Any, index: number): Any;
/** Any other property of a value. */
export declare function memberNamed(value: Any, key: string): Any;
export declare function hasMemberNamed(value: Any, key: string): boolean;
/** Whether an object has such a field that is not enumerable, or a class such a static member of its own. */
export declare function hasHiddenField(value: Any, key: string): boolean;
/** A record of a class's own public static fields. */
export declare function staticsOf(aClass: Any): Any;
export declare function classNameOf(object: Any): string | undefined;
export declare function baseNameOf(aClass: Any): string | undefined;
export declare function callOn(callee: Any, self: Any, ...args: Any[]): Any;
export declare function callWith(callee: Any, self: Any, args: readonly Any[]): Any;
/** Nothing may write to the value afterwards. */
export declare function giveAway<T>(value: T): T;
export declare function thrownValue(): Any;
/** `Math.max` and `Math.min` of two numbers. */
export declare function larger(a: number, b: number): number;
export declare function smaller(a: number, b: number): number;

// `src/forms/primitives.ts` describes the rest.
export declare function sin(x: number): number;
export declare function cos(x: number): number;
export declare function tan(x: number): number;
export declare function asin(x: number): number;
export declare function acos(x: number): number;
export declare function atan(x: number): number;
export declare function sinh(x: number): number;
export declare function cosh(x: number): number;
export declare function tanh(x: number): number;
export declare function asinh(x: number): number;
export declare function acosh(x: number): number;
export declare function atanh(x: number): number;
export declare function exp(x: number): number;
export declare function expm1(x: number): number;
export declare function log(x: number): number;
export declare function log2(x: number): number;
export declare function log10(x: number): number;
export declare function log1p(x: number): number;
export declare function cbrt(x: number): number;
export declare function fround(x: number): number;
export declare function abs(x: number): number;
export declare function ceil(x: number): number;
export declare function floor(x: number): number;
export declare function trunc(x: number): number;
export declare function sqrt(x: number): number;
export declare function clz32(x: number): number;
export declare function highWordOf(x: number): number;
export declare function lowWordOf(x: number): number;
export declare function imul(a: number, b: number): number;
export declare function atan2(a: number, b: number): number;
export declare function stepFloat(a: number, b: number): number;
export declare function random(): number;
export declare function unitAt(text: string, index: number): number;
export declare function textOfUnit(unit: number): string;
export declare function textOfWhole(value: number): string;
export declare function joinTexts(a: string, b: string): string;
export declare function sliceText(text: string, from: number, end: number): string;
export declare function compareTexts(a: string, b: string): number;
export declare function findText(text: string, part: string, from: number): number;
export declare function hashOf(text: string): number;
export declare function writeText(descriptor: number, text: string): void;
export declare function exit(status: number): never;
export declare function readArguments(): number;
export declare function argumentByte(index: number): number;
export declare function now(clock: number): number;
export declare function hasPlaceOfThrow(): boolean;
export declare function placeOfThrow(): string;
export declare function take(): number;
export declare function takeText(length: number): string;
export declare function give(value: number): void;
export declare function giveText(text: string): void;
