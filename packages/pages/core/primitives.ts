// All that a core is made of, besides operators. Nothing here is ever called: `tooling/core/primitives.ts` gives each name
// its form in WebAssembly and in JavaScript, and the build writes that in the place of each use.
//
// A core must mean the same in both, so it keeps to three rules:
//
// - An address is a signed 32-bit integer, in bytes. JavaScript's sums do not wrap, so wrap one in `i32` before comparing it.
// - Write `i32(a / b)` to divide integers, and make both sides `f64` to divide in any other way.
// - Bring a float within range before `i32` converts it.

export type i32 = number;
export type f64 = number;
export type bool = boolean;

export declare function i32(value: number | boolean): i32;
export declare function u32(value: i32): number;
export declare function f64(value: i32): f64;

/** Whether this is the WebAssembly build. Only that one fetches memory ahead of its use. */
export declare function isWasm(): bool;

/** The word that lies `word` words after `address`. In these six, `word` must be a constant, and for a float an even one. */
export declare function read(address: i32, word: i32): i32;
export declare function write(address: i32, word: i32, value: i32): void;
export declare function add(address: i32, word: i32, amount: i32): void;
export declare function readFloat(address: i32, word: i32): f64;
export declare function writeFloat(address: i32, word: i32, value: f64): void;
export declare function addFloat(address: i32, word: i32, amount: f64): void;

/** Copies two words. */
export declare function copyPair(to: i32, from: i32): void;
export declare function copyBytes(to: i32, from: i32, bytes: i32): void;
export declare function zeroBytes(address: i32, bytes: i32): void;

/** The size of the memory in units of 64 KiB, and a way to add to it, which gives -1 if it cannot. WebAssembly only. */
export declare function memorySize(): i32;
export declare function growMemory(units: i32): i32;

/** For the release worker. WebAssembly only. */
export declare function writeAtomically(address: i32, value: i32): void;
export declare function compareExchange(address: i32, expected: i32, value: i32): i32;
export declare function waitWhile(address: i32, value: i32): void;
export declare function notify(address: i32): void;

export declare function multiply(a: i32, b: i32): i32;
export declare function rotateRight(bits: i32): i32;
export declare function highestBit(bits: i32): i32;
export declare function lowestBit(bits: i32): i32;
export declare function min(a: number, b: number): number;
export declare function max(a: number, b: number): number;
export declare function ceil(value: f64): f64;
