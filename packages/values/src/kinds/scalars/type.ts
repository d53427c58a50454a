import { declare } from "../../contract/declaration.js";
import type { Type } from "../../contract/type.js";
import { BigIntCodec, BooleanCodec, FloatCodec, IntegerCodec } from "./codec.js";
import { Float32Codec, NarrowIntegerCodec } from "./narrow.js";

export type ScalarType<T> = Type<T, T, T>;

export const bool: ScalarType<boolean> = declare("bool", (runtime) => new BooleanCodec(runtime));
export const i32: ScalarType<number> = declare("i32", (runtime) => new IntegerCodec(runtime, "i32"));
export const u32: ScalarType<number> = declare("u32", (runtime) => new IntegerCodec(runtime, "u32"));
export const f64: ScalarType<number> = declare("f64", (runtime) => new FloatCodec(runtime));
export const i64: ScalarType<bigint> = declare("i64", (runtime) => new BigIntCodec(runtime, "i64"));
export const u64: ScalarType<bigint> = declare("u64", (runtime) => new BigIntCodec(runtime, "u64"));
export const i8: ScalarType<number> = declare("i8", (runtime) => new NarrowIntegerCodec(runtime, 1, true));
export const u8: ScalarType<number> = declare("u8", (runtime) => new NarrowIntegerCodec(runtime, 1, false));
export const i16: ScalarType<number> = declare("i16", (runtime) => new NarrowIntegerCodec(runtime, 2, true));
export const u16: ScalarType<number> = declare("u16", (runtime) => new NarrowIntegerCodec(runtime, 2, false));
/** A number is rounded to the nearest 32-bit float, as in a `Float32Array`. One that is too large for that is refused. */
export const f32: ScalarType<number> = declare("f32", (runtime) => new Float32Codec(runtime));
