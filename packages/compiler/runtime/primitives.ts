// All that the runtime is made of. It keeps to the part of TypeScript that AssemblyScript compiles, as the collector's core does, and
// has some more of AssemblyScript's own functions, since it never runs as JavaScript.

export * from "@catalpa/pages/primitives";

export type u8 = number;
export type u16 = number;
export type i64 = number;

export declare function i64(value: number): i64;
export declare function load<Type extends number>(address: number, offset?: number): Type;
export declare function store<Type extends number>(address: number, value: Type, offset?: number): void;
export declare function reinterpret<Type extends number>(value: number): Type;
export declare function rotl<Type extends number>(value: Type, count: Type): Type;
export declare function unreachable(): never;
