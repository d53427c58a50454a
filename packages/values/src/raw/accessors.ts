import type { Ref } from "@catalpa/alloc";
import type { PlacedField } from "./fields.js";

export type Accessor = (ref: Ref) => number;

// V8 inlines a function of up to 27 bytes of bytecode wherever it is called, and a larger one only while the caller's
// budget lasts. So each accessor captures parameters alone, and a float's offset is in its view. Floats go through a
// `DataView` because objects are aligned to four bytes only.

const f64 =
  (view: DataView): Accessor =>
  (ref) =>
    view.getFloat64(ref >>> 0, true);
const f32 =
  (view: DataView): Accessor =>
  (ref) =>
    view.getFloat32(ref >>> 0, true);
const u32 =
  (words: Int32Array, word: number): Accessor =>
  (ref) =>
    words[(ref >>> 2) + word] >>> 0;
const i32 =
  (words: Int32Array, word: number): Accessor =>
  (ref) =>
    words[(ref >>> 2) + word];

export function makeAccessor(words: Int32Array, { kind, word }: PlacedField): Accessor {
  if (kind === "f64" || kind === "f32") return (kind === "f64" ? f64 : f32)(new DataView(words.buffer, word * 4));
  return (kind === "u32" ? u32 : i32)(words, word);
}
