// What the module that calls a compiled library provides. Values cross as a stream of numbers, and text as its units in memory.

import type { f64, i32 } from "./primitives.js";

export declare function takeNumber(): f64;
export declare function takeUnits(address: i32, count: i32): void;
export declare function giveNumber(value: f64): void;
export declare function giveUnits(address: i32, count: i32): void;
