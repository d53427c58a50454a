import { f32, f64, i32, nullable, ref, u32 } from "./raw/fields.js";
import { record } from "./raw/record.js";

export { type Mutator, NULL, type Null, type Ref } from "@catalpa/alloc";
export type { Field as RawField } from "./raw/fields.js";
export type { BoundRecord, RawRecord } from "./raw/record.js";

/** The raw level: records as plain addresses, with no safety net but stress mode. This is what a compiler emits. */
export const raw = Object.freeze({ record, ref, nullable, i32, u32, f32, f64 });
