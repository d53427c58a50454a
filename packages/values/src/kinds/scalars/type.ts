import { declare } from "../../contract/declaration.js";
import type { Type } from "../../contract/type.js";
import { BigIntCodec, BooleanCodec, FloatCodec, IntegerCodec } from "./codec.js";

export type ScalarType<T> = Type<T, T, T>;

export const bool: ScalarType<boolean> = declare("bool", (runtime) => new BooleanCodec(runtime));
export const i32: ScalarType<number> = declare("i32", (runtime) => new IntegerCodec(runtime, "i32"));
export const u32: ScalarType<number> = declare("u32", (runtime) => new IntegerCodec(runtime, "u32"));
export const f64: ScalarType<number> = declare("f64", (runtime) => new FloatCodec(runtime));
export const i64: ScalarType<bigint> = declare("i64", (runtime) => new BigIntCodec(runtime, "i64"));
export const u64: ScalarType<bigint> = declare("u64", (runtime) => new BigIntCodec(runtime, "u64"));
